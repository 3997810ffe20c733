// The forward and backward passes of a dense layer and of a GRU, several times faster at these
// small sizes than PyTorch's own. Rows come in eights and features in sixteens.
// Weights are [input][output] going forwards, [output][input] going backwards, and their
// gradients [input][output]. Every d_ output starts at zero.
#include <math.h>
#include <stdlib.h>
#include <string.h>

// A tile of sums fills most of the vector registers. A wider vector than the processor has is very slow.
#if defined(__AVX512F__)
enum { LANES = 16, TILE_ROWS = 8 };
#elif defined(__AVX__)
enum { LANES = 8, TILE_ROWS = 4 };
#else
enum { LANES = 4, TILE_ROWS = 4 };
#endif
enum { TILE_VECTORS = 3, BLOCK_ROWS = 96 };

typedef float vector __attribute__((vector_size(4 * LANES), aligned(4)));

// A matrix whose element [m][k] is at[m * m_stride + k * k_stride].
typedef struct {
  const float *at;
  long m_stride, k_stride;
} strided;

static strided plain(const float *at, long width) { return (strided){at, width, 1}; }
static strided transposed(const float *at, long width) { return (strided){at, 1, width}; }
static long least(long a, long b) { return a < b ? a : b; }

static inline __attribute__((always_inline)) void multiply_columns(float *c, strided a, const float *b, long ms,
                                                                   long ks, long ns, int vectors) {
  for (long m = 0; m < ms; m += TILE_ROWS, c += TILE_ROWS * ns, a.at += TILE_ROWS * a.m_stride) {
    vector sums[TILE_ROWS][TILE_VECTORS];
#pragma GCC unroll 8
    for (int i = 0; i < TILE_ROWS; i++)
      for (int j = 0; j < vectors; j++) sums[i][j] = ((vector *)(c + i * ns))[j];
    for (long k = 0; k < ks; k++)
#pragma GCC unroll 8
      for (int i = 0; i < TILE_ROWS; i++)
        for (int j = 0; j < vectors; j++)
          sums[i][j] += a.at[i * a.m_stride + k * a.k_stride] * ((const vector *)(b + k * ns))[j];
#pragma GCC unroll 8
    for (int i = 0; i < TILE_ROWS; i++)
      for (int j = 0; j < vectors; j++) ((vector *)(c + i * ns))[j] = sums[i][j];
  }
}

// c[m][n] += sum over k of a[m][k] * b[k][n]
static void multiply(float *c, strided a, const float *b, long ms, long ks, long ns) {
  for (long n = 0, vectors; n < ns; n += vectors * LANES) {
    long left = (ns - n) / LANES;
    vectors = left == 4 ? 2 : least(left, TILE_VECTORS);
    if (vectors == 3) multiply_columns(c + n, a, b + n, ms, ks, ns, 3);
    if (vectors == 2) multiply_columns(c + n, a, b + n, ms, ks, ns, 2);
    if (vectors == 1) multiply_columns(c + n, a, b + n, ms, ks, ns, 1);
  }
}

static void fill_rows(float *y, const float *row, long rows, long width) {
  for (long i = 0; i < rows; i++) memcpy(y + i * width, row, width * sizeof(float));
}

static void sum_rows(float *restrict sum, const float *restrict x, long rows, long width) {
  for (long row = 0; row < rows; row++)
    for (long i = 0; i < width; i++) sum[i] += x[row * width + i];
}

// One input of a dense layer: x[group + shift][row][width], which is zero beyond the end groups.
typedef struct {
  long width, shift;
  const float *x, *weights;
  float *d_x, *d_weights; // d_x may be null
} term;

// Returns where a term's rows start in its x, or -1 if it has no such group.
static long locate(const term *t, long group, long groups, long row, long rows) {
  group += t->shift;
  return group < 0 || group >= groups ? -1 : (group * rows + row) * t->width;
}

// y is [group][row][output], and bias [group][output].
void dense_forward(long groups, long rows, long outs, long rectify, long count, const term *terms, const float *bias,
                   float *y) {
  for (long row = 0; row < rows; row += BLOCK_ROWS)
    for (long group = 0, some = least(BLOCK_ROWS, rows - row); group < groups; group++) {
      float *block = y + (group * rows + row) * outs;
      fill_rows(block, bias + group * outs, some, outs);
      for (const term *t = terms; t < terms + count; t++) {
        long at = locate(t, group, groups, row, rows);
        if (at >= 0) multiply(block, plain(t->x + at, t->width), t->weights, some, t->width, outs);
      }
      if (rectify)
        for (long i = 0; i < some * outs; i++) block[i] = fmaxf(block[i], 0);
    }
}

void dense_backward(long groups, long rows, long outs, long rectify, long count, const term *terms, const float *y,
                    const float *d_y, float *d_bias) {
  float *d = aligned_alloc(64, BLOCK_ROWS * outs * sizeof(float));
  for (long row = 0; row < rows; row += BLOCK_ROWS)
    for (long group = 0, some = least(BLOCK_ROWS, rows - row); group < groups; group++) {
      long first = (group * rows + row) * outs;
      for (long i = 0; i < some * outs; i++) d[i] = d_y[first + i] * (float)(!rectify | (y[first + i] > 0));
      sum_rows(d_bias + group * outs, d, some, outs);
      for (const term *t = terms; t < terms + count; t++) {
        long at = locate(t, group, groups, row, rows);
        if (at < 0) continue;
        multiply(t->d_weights, transposed(t->x + at, t->width), d, t->width, some, outs);
        if (t->d_x) multiply(t->d_x + at, plain(d, outs), t->weights, some, outs, t->width);
      }
    }
  free(d);
}

// 1 / (1 + e^-x), to 1e-6. Unlike expf it is inlined into the vector loops.
static inline float sigmoid(float x) {
  float octaves = fminf(fmaxf(-1.44269504f * x, -40), 40), whole = rintf(octaves), f = octaves - whole;
  union {
    int bits;
    float value;
  } scale = {((int)whole + 127) << 23};
  float rest = 1 + f * (0.69314718f + f * (0.24022120f + f * (0.05550713f + f * (0.00967554f + f * 0.00132765f))));
  return 1 / (1 + scale.value * rest);
}

// x and h are [group][step][lane][size]: each group runs alone from its first[lane][size].
// Gates are ordered reset, update, candidate. kept gets what the backward pass needs: the
// three gates and the state's part of the candidate.
void gru_forward(long groups, long steps, long lanes, long size, const float *x, const float *first,
                 const float *x_weights, const float *h_weights, const float *x_bias, const float *h_bias, float *h,
                 float *kept) {
  long gates = 3 * size;
  float *from_x = aligned_alloc(64, 2 * lanes * gates * sizeof(float)), *from_h = from_x + lanes * gates;
  for (long t = 0; t < groups * steps; t++, x += lanes * size) {
    const float *last = t % steps ? h - lanes * size : first + t / steps * lanes * size;
    fill_rows(from_x, x_bias, lanes, gates);
    fill_rows(from_h, h_bias, lanes, gates);
    multiply(from_x, plain(x, size), x_weights, lanes, size, gates);
    multiply(from_h, plain(last, size), h_weights, lanes, size, gates);
    for (long lane = 0; lane < lanes; lane++, h += size, last += size, kept += 4 * size) {
      const float *a = from_x + lane * gates, *b = from_h + lane * gates;
#pragma omp simd
      for (long i = 0; i < size; i++) {
        float r = sigmoid(a[i] + b[i]), z = sigmoid(a[size + i] + b[size + i]);
        float n = 2 * sigmoid(2 * (a[2 * size + i] + r * b[2 * size + i])) - 1;
        kept[i] = r, kept[size + i] = z, kept[2 * size + i] = n, kept[3 * size + i] = b[2 * size + i];
        h[i] = n + z * (last[i] - n);
      }
    }
  }
  free(from_x);
}

// Takes d_h, the gradient from later steps, back through one step's gates.
static void gates_backward(long lanes, long size, const float *kept, const float *last, const float *d_out, float *d_h,
                           float *to_x, float *to_h) {
  for (long lane = 0; lane < lanes; lane++) {
    const float *k = kept + 4 * lane * size;
    float *a = to_x + 3 * lane * size, *b = to_h + 3 * lane * size;
    long at = lane * size;
#pragma omp simd
    for (long i = 0; i < size; i++) {
      float r = k[i], z = k[size + i], n = k[2 * size + i], d = d_h[at + i] + d_out[at + i];
      float d_n = d * (1 - z) * (1 - n * n);
      a[i] = b[i] = d_n * k[3 * size + i] * r * (1 - r);
      a[size + i] = b[size + i] = d * (last[at + i] - n) * z * (1 - z);
      a[2 * size + i] = d_n, b[2 * size + i] = d_n * r;
      d_h[at + i] = d * z;
    }
  }
}

// Only the state's gradient goes step by step. The rest is done for a block of steps at once.
void gru_backward(long groups, long steps, long lanes, long size, const float *x, const float *first,
                  const float *x_weights, const float *h_weights, const float *h, const float *kept, const float *d_out,
                  float *d_x, float *d_x_weights, float *d_h_weights, float *d_x_bias, float *d_h_bias) {
  long gates = 3 * size, state = lanes * size, block_steps = (BLOCK_ROWS + lanes - 1) / lanes;
  float *to_x = aligned_alloc(64, (7 * block_steps + 1) * state * sizeof(float));
  float *to_h = to_x + 3 * block_steps * state, *lasts = to_h + 3 * block_steps * state;
  float *d_h = lasts + block_steps * state;
  for (long group = 0; group < groups; group++) {
    memset(d_h, 0, state * sizeof(float));
    for (long end = steps, some; end > 0; end -= some) {
      some = least(block_steps, end);
      long start = (group * steps + end - some) * state, rows = some * lanes;
      for (long t = some - 1; t >= 0; t--) {
        long at = start + t * state;
        memcpy(lasts + t * state, end - some + t ? h + at - state : first + group * state, state * sizeof(float));
        gates_backward(lanes, size, kept + 4 * at, lasts + t * state, d_out + at, d_h, to_x + 3 * t * state,
                       to_h + 3 * t * state);
        multiply(d_h, plain(to_h + 3 * t * state, gates), h_weights, lanes, gates, size);
      }
      sum_rows(d_x_bias, to_x, rows, gates);
      sum_rows(d_h_bias, to_h, rows, gates);
      multiply(d_x + start, plain(to_x, gates), x_weights, rows, gates, size);
      multiply(d_x_weights, transposed(x + start, size), to_x, size, rows, gates);
      multiply(d_h_weights, transposed(lasts, size), to_h, size, rows, gates);
    }
  }
  free(to_x);
}
