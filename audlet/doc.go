// Package audlet designs and applies invertible filter banks whose bands are spaced like the ear's.
package audlet
