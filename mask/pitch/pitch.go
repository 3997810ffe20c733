// Package pitch registers the effect "pitch", a polyphonic pitch shifter and harmoniser.
package pitch
