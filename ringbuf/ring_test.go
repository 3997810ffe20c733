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
			for !ring.Push(i) {
				runtime.Gosched()
			}
		}
	}()
	for want := 0; want < count; {
		switch got, ok := ring.Pop(); {
		case !ok:
			runtime.Gosched()
		case got != want:
			t.Fatalf("got %d, want %d", got, want)
		default:
			want++
		}
	}
}

func TestRingDoesNotAllocate(t *testing.T) {
	ring := ringbuf.New[float64](4)
	if n := testing.AllocsPerRun(100, func() { ring.Push(1); ring.Pop() }); n != 0 {
		t.Errorf("%v allocations for a push and a pop", n)
	}
}
