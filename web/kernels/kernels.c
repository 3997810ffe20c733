// The inner loops of internal/dsp/vec in WebAssembly's 128-bit vectors. Their Go twins define them.
// They work in Go's memory, of which only the first 4096 bytes are free for a stack and constants.

#include <stdint.h>
#include <wasm_simd128.h>

typedef double Pair __attribute__((vector_size(16), aligned(8))); // two samples, or one complex number
typedef float Quad __attribute__((vector_size(16), aligned(4)));

// Go's ints and pointers take 64 bits here, of which addresses use the low 32.
typedef struct { int64_t first, length; } Run;
typedef struct { double *at; int64_t length, capacity; } Slice;
typedef struct {
	Slice next_a, a, next_g, g, head, tail, row, row_head, row_tail;
	double reflection, head_scale, tail_scale, row_sum, energy, cross;
} BurgStep;

enum { PANEL_WIDTH = 32, TILE_ROWS = 5, TILE_WIDTH = 16, STRIDE = 32, TILE_PHASES = 8, TILE_SAMPLES = 4 };

void project(Pair *dst, const Pair *x, const Run *runs, int rows, const double *weights) {
	for (int row = 0; row < rows; row++) {
		const Pair *v = x + runs[row].first;
		Pair even = {0}, odd = {0};
		for (int left = (int)runs[row].length; left > 0; left -= 4, v += 4, weights += 4) {
			even += weights[0] * v[0] + weights[2] * v[2];
			odd += weights[1] * v[1] + weights[3] * v[3];
		}
		dst[row] = even + odd;
	}
}

void add_scaled(double *dst, double scale, const double *x, int length) {
	for (int i = 0; i < length; i++) dst[i] += scale * x[i];
}

void spread(double *dst, const double *gains, const Run *runs, int rows, const double *weights) {
	for (int row = 0; row < rows; weights += runs[row++].length) add_scaled(dst + runs[row].first, gains[row], weights, (int)runs[row].length);
}

double dot(const double *a, const double *b, int length) {
	double sum = 0;
#pragma clang loop interleave_count(4)
	for (int i = 0; i < length; i++) sum += a[i] * b[i];
	return sum;
}

void panel(Quad *dst, const float *x, int inputs, const Quad *weights) {
	Quad sums[PANEL_WIDTH / 4];
	for (int out = 0; out < PANEL_WIDTH / 4; out++) sums[out] = *weights++;
	for (int in = 0; in < inputs; in++)
		for (int out = 0; out < PANEL_WIDTH / 4; out++) sums[out] += x[in] * *weights++;
	for (int out = 0; out < PANEL_WIDTH / 4; out++) dst[out] = sums[out];
}

// Half a tile's sums fit the registers.
void tile(float *dst, int dst_stride, const float *x, int inputs, int stride, const float *column) {
	for (int out = 0; out < TILE_WIDTH; out += 8) {
		const Quad *weights = (const Quad *)(column + out);
		Quad low[TILE_ROWS], high[TILE_ROWS];
		for (int row = 0; row < TILE_ROWS; row++) low[row] = weights[0], high[row] = weights[1];
		for (int in = 0; in < inputs; in++) {
			weights += PANEL_WIDTH / 4;
			for (int row = 0; row < TILE_ROWS; row++) {
				low[row] += x[row * stride + in] * weights[0];
				high[row] += x[row * stride + in] * weights[1];
			}
		}
		for (int row = 0; row < TILE_ROWS; row++) {
			Quad *to = (Quad *)(dst + row * dst_stride + out);
			to[0] = low[row], to[1] = high[row];
		}
	}
}

void add_region(Pair *dst, const Pair *x, int bins, const double *rise, int rising, const double *fall, int falling, double re, double im) {
	const Pair crossed = {-im, im};
	for (int i = 0, in_fall = falling - bins; i < bins; i++, in_fall++) {
		double weight = (i < rising ? rise[i] : 1) - (in_fall >= 0 ? fall[in_fall] : 0);
		dst[i] += weight * (re * x[i] + crossed * (Pair){x[i][1], x[i][0]});
	}
}

void correlate(Pair *dst, const double *x, const double *taps, int length) {
	for (int first = 0; first < STRIDE; first += 16) {
		Pair sums[8] = {0};
		for (int k = 0; k < length; k++)
			for (int i = 0; i < 8; i++) sums[i] += taps[k] * ((const Pair *)(x + first + k))[i];
		for (int i = 0; i < 8; i++) *dst++ = sums[i];
	}
}

void interpolate(double *dst, const double *x, const Pair *phases, int taps, int factor) {
	for (int i = 0; i < TILE_SAMPLES; i++) {
		Pair sums[TILE_PHASES / 2] = {0};
		for (int k = 0; k < taps; k++)
			for (int p = 0; p < TILE_PHASES / 2; p++) sums[p] += x[i + k] * phases[k * TILE_PHASES / 2 + p];
		for (int p = 0; p < TILE_PHASES / 2; p++) ((Pair *)(dst + i * factor))[p] = sums[p];
	}
}

void burg_step(BurgStep *step) {
	const BurgStep s = *step;
	const int n = (int)s.next_a.length;
	double head_error = 0, tail_error = 0, row_sum = 0, energy = 0, cross = 0;
#pragma clang loop vectorize(assume_safety)
	for (int i = 0; i < n; i++) {
		double y = s.next_a.at[i] = s.a.at[i] + s.reflection * s.a.at[n - 1 - i];
		row_sum += y * (s.row.at[i] -= s.head_scale * s.row_head.at[i] + s.tail_scale * s.row_tail.at[i]);
		head_error += y * s.head.at[i], tail_error += y * s.tail.at[i];
	}
#pragma clang loop vectorize(assume_safety)
	for (int i = 0; i < n; i++) {
		double y = s.next_g.at[i] = s.g.at[i] + s.reflection * s.g.at[n - 1 - i] - head_error * s.head.at[i] - tail_error * s.tail.at[i];
		energy += y * s.next_a.at[i], cross += y * s.next_a.at[n - i];
	}
	step->row_sum = row_sum, step->energy = energy, step->cross = cross;
}

// e^-x is 2^whole, written into an exponent's bits, times a Taylor series for what is left.
static Quad sigmoids(Quad x) {
	Quad octaves = (Quad)wasm_f32x4_pmax(wasm_f32x4_splat(-120), wasm_f32x4_pmin(wasm_f32x4_splat(120), (v128_t)(-1.44269504f * x)));
	Quad whole = (Quad)wasm_f32x4_nearest((v128_t)octaves), r = 0.693147181f * (octaves - whole);
	Quad series = 1 + r * (1 + r * (0.5f + r * (1.0f / 6 + r * (1.0f / 24 + r * (1.0f / 120 + r * (1.0f / 720))))));
	v128_t exponent = wasm_i32x4_add(wasm_i32x4_trunc_sat_f32x4((v128_t)whole), wasm_i32x4_splat(127));
	return 1 / (1 + series * (Quad)wasm_i32x4_shl(exponent, 23));
}

void sigmoid(float *x, int length) {
	for (; length >= 4; length -= 4, x += 4) *(Quad *)x = sigmoids(*(Quad *)x);
	for (; length > 0; length--, x++) *x = sigmoids((Quad){*x})[0];
}
