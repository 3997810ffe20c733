// The forward and backward passes of a dense layer and of a GRU, several times faster at these
// small sizes than PyTorch's own. Arrays are [step][row][feature]; gates are ordered reset, update,
// candidate. Rows come in eights and features in sixteens.
#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef float vector __attribute__((vector_size(64), aligned(4)));

// c[m][n] += sum over k of a[m * m_stride + k * k_stride] * b[k][n]
static void multiply(float *c, const float *a, long m_stride, long k_stride, const float *b,
                     long ms, long ks, long ns) {
  for (long m = 0; m < ms; m += 8)
    for (long n = 0; n < ns; n += 16) {
      vector sums[8];
      for (int i = 0; i < 8; i++) sums[i] = *(vector *)(c + (m + i) * ns + n);
      for (long k = 0; k < ks; k++) {
        vector row = *(const vector *)(b + k * ns + n);
        for (int i = 0; i < 8; i++) sums[i] += a[(m + i) * m_stride + k * k_stride] * row;
      }
      for (int i = 0; i < 8; i++) *(vector *)(c + (m + i) * ns + n) = sums[i];
    }
}

// Weights are [input][output].
void dense_forward(long rows, long ins, long outs, const float *x, const float *weights, const float *bias, float *y) {
  for (long row = 0; row < rows; row += 8) {
    for (int i = 0; i < 8; i++) memcpy(y + (row + i) * outs, bias, outs * sizeof(float));
    multiply(y + row * outs, x + row * ins, ins, 1, weights, 8, ins, outs);
  }
}

// Weights are [output][input], and their gradient [input][output]. Every d_ output starts at
// zero, and d_x may be null.
void dense_backward(long rows, long ins, long outs, const float *x, const float *weights, const float *d_y,
                    float *d_x, float *d_weights) {
  for (long row = 0; row < rows; row += 64) {
    long some = rows - row < 64 ? rows - row : 64;
    if (d_x) multiply(d_x + row * ins, d_y + row * outs, outs, 1, weights, some, outs, ins);
    multiply(d_weights, x + row * ins, 1, ins, d_y + row * outs, ins, some, outs);
  }
}

static inline float sigmoid(float x) { return 1 / (1 + expf(-fminf(fmaxf(x, -30), 30))); }

// h holds the first state on entry, and gets one more per step. Weights are [input][gate].
// kept gets what the backward pass needs: the three gates and the state's part of the candidate.
void gru_forward(long steps, long rows, long ins, long size, const float *x, const float *x_weights,
             const float *h_weights, const float *x_bias, const float *h_bias, float *h, float *kept) {
  long gates = 3 * size;
  float *from_x = malloc(2 * rows * gates * sizeof(float)), *from_h = from_x + rows * gates;
  for (long t = 0; t < steps; t++, x += rows * ins) {
    for (long row = 0; row < rows; row++) {
      memcpy(from_x + row * gates, x_bias, gates * sizeof(float));
      memcpy(from_h + row * gates, h_bias, gates * sizeof(float));
    }
    multiply(from_x, x, ins, 1, x_weights, rows, ins, gates);
    multiply(from_h, h, size, 1, h_weights, rows, size, gates);
    for (long row = 0; row < rows; row++, h += size, kept += 4 * size) {
      const float *a = from_x + row * gates, *b = from_h + row * gates;
#pragma omp simd
      for (long i = 0; i < size; i++) {
        float r = sigmoid(a[i] + b[i]), z = sigmoid(a[size + i] + b[size + i]);
        float n = 2 * sigmoid(2 * (a[2 * size + i] + r * b[2 * size + i])) - 1;
        kept[i] = r, kept[size + i] = z, kept[2 * size + i] = n, kept[3 * size + i] = b[2 * size + i];
        h[rows * size + i] = n + z * (h[i] - n);
      }
    }
  }
  free(from_x);
}

// Weights are [gate][input] here, and their gradients [input][gate]. Every d_ output starts at zero.
void gru_backward(long steps, long rows, long ins, long size, const float *x, const float *x_weights,
              const float *h_weights, const float *h, const float *kept, const float *d_out, float *d_x,
              float *d_x_weights, float *d_h_weights, float *d_x_bias, float *d_h_bias) {
  long gates = 3 * size;
  float *to_x = calloc(rows * (2 * gates + size), sizeof(float));
  float *to_h = to_x + rows * gates, *d_h = to_h + rows * gates;
  for (long t = steps - 1; t >= 0; t--) {
    for (long row = 0; row < rows; row++) {
      long at = (t * rows + row) * size;
      const float *k = kept + 4 * at;
      float *a = to_x + row * gates, *b = to_h + row * gates;
#pragma omp simd
      for (long i = 0; i < size; i++) {
        float r = k[i], z = k[size + i], n = k[2 * size + i], d = d_h[row * size + i] + d_out[at + i];
        float d_n = d * (1 - z) * (1 - n * n);
        a[i] = b[i] = d_n * k[3 * size + i] * r * (1 - r);
        a[size + i] = b[size + i] = d * (h[at + i] - n) * z * (1 - z);
        a[2 * size + i] = d_n, b[2 * size + i] = d_n * r;
        d_h[row * size + i] = d * z;
      }
#pragma omp simd
      for (long i = 0; i < gates; i++) d_x_bias[i] += a[i], d_h_bias[i] += b[i];
    }
    multiply(d_h, to_h, gates, 1, h_weights, rows, gates, size);
    multiply(d_x + t * rows * ins, to_x, gates, 1, x_weights, rows, gates, ins);
    multiply(d_x_weights, x + t * rows * ins, 1, ins, to_x, ins, rows, gates);
    multiply(d_h_weights, h + t * rows * size, 1, size, to_h, size, rows, gates);
  }
  free(to_x);
}
