package vec

import "math/cmplx"

// AddRegion adds phasor·w[i]·x[i] to dst[i], for all of dst. The weight w is one, except that it is
// rise[i] at the start, and is lessened by fall at the end. Those two may overlap.
func AddRegion(dst, x []complex128, rise, fall []float64, phasor complex128) {
	x, _, _ = x[:len(dst)], dst[len(rise):], dst[len(fall):]
	if accelerated {
		addRegionSIMD(dst, x, rise, fall, phasor)
		return
	}
	addRegionGo(dst, x, rise, fall, phasor)
}

func addRegionGo(dst, x []complex128, rise, fall []float64, phasor complex128) {
	for i, v := range x {
		weight := 1.0
		if i < len(rise) {
			weight = rise[i]
		}
		if at := i - len(x) + len(fall); at >= 0 {
			weight -= fall[at]
		}
		dst[i] += phasor * complex(weight*real(v), weight*imag(v))
	}
}

// Deal sorts a half spectrum by its bins' residues modulo 8. fourths gets residues 0 and 4, and
// parts[r] gets residue r+1 of the whole spectrum, whose upper half mirrors the lower. The
// length of a part is a multiple of four.
func Deal(fourths []complex128, parts *[3][]complex128, spectrum []complex128) {
	n := len(parts[0])
	fourths, spectrum, _, _ = fourths[:n], spectrum[:4*n], parts[1][:n], parts[2][:n]
	if accelerated {
		dealSIMD(fourths, parts, spectrum)
		return
	}
	dealGo(fourths, parts, spectrum)
}

func dealGo(fourths []complex128, parts *[3][]complex128, spectrum []complex128) {
	for m, last := 0, len(fourths)-1; 2*m < last; m++ {
		bins := (*[8]complex128)(spectrum[8*m:])
		fourths[2*m], fourths[2*m+1] = bins[0], bins[4]
		for r, part := range parts {
			part[m], part[last-m] = bins[r+1], cmplx.Conj(bins[7-r])
		}
	}
}
