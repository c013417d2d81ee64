/* RK4 on the Fokker-Planck equation of 16 modules of theta neurons, written so that gcc vectorises over the 32 populations.
   Usage: density STEPS. Prints the first module's excitatory rate. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { M = 16, P = 2 * M, K = 40 };

/* Mode n is row n + 1, with two rows beyond each end. */
typedef struct { _Alignas(64) double a[K + 4][P], b[K + 4][P], I[P]; } State;
enum { SIZE = sizeof(State) / sizeof(double) };

static double coupling[M][P];

static void rates(const State *restrict s, State *restrict d) {
    _Alignas(64) double u[P], J[P];
    for (int p = 0; p < P; p++) u[p] = -0.025 - (p < M ? 2.5 : 4) * s->I[M + p % M], J[p] = 1 / M_PI;
    for (int l = 0; l < M; l++)
        for (int p = 0; p < P; p++) u[p] += coupling[l][p] * s->I[l];
    for (int n = 1; n <= K; n++) {
        const double (*a)[P] = s->a + n + 1, (*b)[P] = s->b + n + 1, g = 0.0032 * n / 8;
        for (int p = 0; p < P; p++) {
            double same = n * (u[p] + 1), next = n * (u[p] - 1) / 2;
            d->a[n + 1][p] = -same * b[0][p] - next * (b[-1][p] + b[1][p])
                - g * ((n - 1) * a[-2][p] + (4 * n - 2) * a[-1][p] + 6 * n * a[0][p] + (4 * n + 2) * a[1][p] + (n + 1) * a[2][p]);
            d->b[n + 1][p] = same * a[0][p] + next * (a[-1][p] + a[1][p])
                - g * ((n - 1) * b[-2][p] + (4 * n - 2) * b[-1][p] + 6 * n * b[0][p] + (4 * n + 2) * b[1][p] + (n + 1) * b[2][p]);
            J[p] += (n % 2 ? -2 : 2) * a[0][p];
        }
    }
    for (int p = 0; p < P; p++) d->I[p] = J[p] / 2 - s->I[p];
}

static double pattern(int m, int k) { return m == 0 ? k < 8 : m == 1 ? k >= 4 && k < 12 : k % 2 == 0; }

int main(int argc, char **argv) {
    static State state, at, slope[4];
    if (argc != 2) return 2;
    for (int k = 0; k < M; k++)
        for (int l = 0; l < M; l++) {
            double hebb = 0;
            for (int m = 0; m < 3; m++) hebb += pattern(m, k) * (pattern(m, l) - 0.5) / 4;
            coupling[l][k] = 1.2 * fmax(hebb, 0) + (k == l) * (4 - 0.7 * 1.2);
            coupling[l][M + k] = 1.55 * fabs(hebb) + (k == l) * (2.5 - 0.7 * 1.55);
        }
    for (int p = 0; p < P; p++) state.a[1][p] = 1 / M_PI;

    const double dt = 0.025, ahead[] = {dt / 2, dt / 2, dt};
    double *x = (double *)&state, *y = (double *)&at, (*k)[SIZE] = (double (*)[SIZE])slope;
    for (long step = atol(argv[1]); step > 0; step--) {
        rates(&state, &slope[0]);
        for (int stage = 0; stage < 3; stage++) {
            for (int i = 0; i < SIZE; i++) y[i] = x[i] + ahead[stage] * k[stage][i];
            rates(&at, &slope[stage + 1]);
        }
        for (int i = 0; i < SIZE; i++) x[i] += dt / 6 * (k[0][i] + 2 * (k[1][i] + k[2][i]) + k[3][i]);
    }
    rates(&state, &slope[0]);
    printf("%.17g\n", 2 * (slope[0].I[0] + state.I[0]));
    return 0;
}
