// Package audlet designs and applies invertible filter banks whose bands are spaced like the ear's.
//
// A [Designer] lays out filters in Hz: [Design] for any scale and prototype, or the named banks
// [ERBlet] and [Reimann]. [New] samples them into a [Bank] for one rate and length. That bank is
// painless: no band aliases, so its dual is a division. [Bank.Downsample] keeps fewer
// coefficients, and finds the synthesis that is still exact.
//
// A [Transform] takes a signal, or a block's spectrum, to [Coefficients] and back. A
// [Reassignment] sharpens their picture, and maps a [Region] of it back to them. [Probe] and
// [Gains] are short cuts for live effects that need one coefficient or one gain per band.
//
// Equation numbers are those of Necciari and others, "Audlet Filter Banks" (2018), or of the
// paper that a named bank comes from. The manual's papers.md lists the corrections to them.
package audlet
