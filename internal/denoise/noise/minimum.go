package noise

const (
	minimumWindows = 4
	windowSteps    = 50
	fillingSteps   = 6 // a stream's first blocks are partly empty
)

// A runningMinimum is each band's least value over the last 200 to 250 steps, about 1.5 s.
// Speech pauses in every band within that time, so it follows the noise (Martin, 2001).
type runningMinimum struct {
	windows [minimumWindows]Powers // finished ones
	past    Powers                 // their least
	current Powers
}

// update takes the values of a step. Counting the steps from 1 again forgets the past.
func (m *runningMinimum) update(values *Powers, step int) {
	switch {
	case step <= fillingSteps:
		m.past, m.current = *values, *values
		for i := range m.windows {
			m.windows[i] = *values
		}
	case step%windowSteps == 0:
		m.windows[step/windowSteps%minimumWindows] = m.current
		m.past, m.current = m.current, *values
		for i := range m.windows {
			lower(&m.past, &m.windows[i])
		}
	default:
		lower(&m.current, values)
	}
}

func (m *runningMinimum) of(band int) float64 { return min(m.past[band], m.current[band]) }

func lower(least, values *Powers) {
	for k, v := range values {
		if v < least[k] {
			least[k] = v
		}
	}
}
