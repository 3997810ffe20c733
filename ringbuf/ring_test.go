package ringbuf_test

import (
	"runtime"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/basilar-audio/basilar/ringbuf"
)

func TestRingBehavesLikeABoundedSlice(t *testing.T) {
	property := rapid.Custom(func(t *rapid.T) bool {
		ring := ringbuf.New[int](rapid.IntRange(0, 20).Draw(t, "capacity"))
		capacity := ring.Free()
		var model []int
		for range 200 {
			values := rapid.SliceOfN(rapid.Int(), 0, 40).Draw(t, "values")
			if rapid.Bool().Draw(t, "write") {
				want := min(len(values), capacity-len(model))
				if ring.Write(values) != want {
					return false
				}
				model = append(model, values[:want]...)
			} else {
				want := min(len(values), len(model))
				if !slices.Equal(values[:ring.Read(values)], model[:want]) {
					return false
				}
				model = model[want:]
			}
			if ring.Len() != len(model) {
				return false
			}
		}
		return true
	})
	for seed := range 100 {
		if !property.Example(seed) {
			t.Errorf("seed %d: the ring and its model differ", seed)
		}
	}
}

func TestValuesCrossGoroutinesInOrder(t *testing.T) {
	const count = 50_000
	ring := ringbuf.New[int](7)
	go func() {
		for i := range count {
			for ring.Write([]int{i}) == 0 {
				runtime.Gosched()
			}
		}
	}()
	for want := 0; want < count; {
		var got [1]int
		switch n := ring.Read(got[:]); {
		case n == 0:
			runtime.Gosched()
		case got[0] != want:
			t.Fatalf("got %d, want %d", got[0], want)
		default:
			want++
		}
	}
}

func TestRingDoesNotAllocate(t *testing.T) {
	ring, values := ringbuf.New[float64](4), make([]float64, 3)
	if n := testing.AllocsPerRun(100, func() { ring.Write(values); ring.Read(values) }); n != 0 {
		t.Errorf("%v allocations for a write and a read", n)
	}
}
