// Package denoise registers the effect "denoise", which removes noise from speech.
package denoise
