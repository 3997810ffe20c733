package vec

// A BurgStep holds the vectors of one order of Vos's fast form of Burg's method, all as long as
// NextA. The assembly reads it: keep its layout.
type BurgStep struct {
	NextA, A, NextG, G []float64
	// Head and Tail are the samples that the error filter meets at the two ends of the signal.
	// Row loses HeadScale·RowHead and TailScale·RowTail.
	Head, Tail, Row, RowHead, RowTail []float64
	Reflection, HeadScale, TailScale  float64

	RowSum, Energy, Cross float64
}

// Run computes, with J for a vector backwards:
//
//	NextA = A + Reflection·JA
//	Row  -= HeadScale·RowHead + TailScale·RowTail
//	NextG = G + Reflection·JG - (NextA·Head)·Head - (NextA·Tail)·Tail
//	RowSum, Energy, Cross = NextA·Row, NextG·NextA, Σ NextG[i]·NextA[len-i] from i = 1
//
// NextA must have a zero after its end.
func (s *BurgStep) Run() {
	n := len(s.NextA)
	_, _, _, _ = s.NextA[:n+1], s.A[:n], s.NextG[:n], s.G[:n]
	_, _, _, _, _ = s.Head[:n], s.Tail[:n], s.Row[:n], s.RowHead[:n], s.RowTail[:n]
	if accelerated {
		burgStepSIMD(s)
		return
	}
	burgStepGo(s)
}

func burgStepGo(s *BurgStep) {
	n := len(s.NextA)
	a, g, head, tail, row := s.A[:n], s.G[:n], s.Head[:n], s.Tail[:n], s.Row[:n]
	var headError, tailError, rowSum, energy, cross float64
	for i := range a {
		y := a[i] + s.Reflection*a[n-1-i]
		row[i] -= s.HeadScale*s.RowHead[i] + s.TailScale*s.RowTail[i]
		s.NextA[i], headError, tailError, rowSum = y, headError+y*head[i], tailError+y*tail[i], rowSum+y*row[i]
	}
	for i, next := 0, s.NextA[:n+1]; i < n; i++ {
		y := g[i] + s.Reflection*g[n-1-i] - headError*head[i] - tailError*tail[i]
		s.NextG[i], energy, cross = y, energy+y*next[i], cross+y*next[n-i]
	}
	s.RowSum, s.Energy, s.Cross = rowSum, energy, cross
}
