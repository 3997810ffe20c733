package mask

import "github.com/basilar-audio/basilar/audlet"

// Subbands is an [Effect] that hands every coefficient of every band to a function, and
// synthesises what that leaves with the exact dual. An effect with a memory embeds it and
// adds its own Reset.
type Subbands struct {
	bank      *audlet.Bank
	transform *audlet.Transform
	channels  []audlet.Coefficients
	edit      func(*audlet.Bank, []audlet.Coefficients)
}

// NewSubbands returns an effect that calls edit once per hop, on the audio thread, with the
// coefficients of each channel. Index 0 of a band is the centre of the block and the last
// index lies just before it; the two hops around the centre are heard.
func NewSubbands(
	stream Stream, design audlet.Designer, edit func(bank *audlet.Bank, channels []audlet.Coefficients),
) (*Subbands, error) {
	bank, err := NewBank(stream, design)
	if err != nil {
		return nil, err
	}
	s := &Subbands{bank: bank, transform: bank.NewTransform(), edit: edit}
	for range stream.Channels {
		s.channels = append(s.channels, bank.NewCoefficients())
	}
	return s, nil
}

// Bank returns the bank that the coefficients belong to.
func (s *Subbands) Bank() *audlet.Bank { return s.bank }

// Process analyses the block, edits it and synthesises it.
func (s *Subbands) Process(block *Block) {
	for c, spectrum := range block.Spectra {
		s.transform.AnalyseSpectrum(s.channels[c], spectrum)
	}
	s.edit(s.bank, s.channels)
	for c, spectrum := range block.Spectra {
		_ = s.transform.SynthesiseSpectrum(spectrum, s.channels[c]) // a painless bank cannot fail
	}
}

// Reset does nothing, as each block stands alone.
func (s *Subbands) Reset() {}
