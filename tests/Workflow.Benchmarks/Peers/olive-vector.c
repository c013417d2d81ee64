/* RK4 on 64 points at once, in loops that gcc vectorises over the points. With STAGED, each stage is a loop of its own; without,
   the whole step is one. Which is quicker depends on the processor.
   Usage: olive-vector STEPS. Prints the mean of the final u. */
#include <stdio.h>
#include <stdlib.h>
#include "olive.h"

enum { POINTS = 64 };
typedef double State[SIZE][POINTS];

static _Alignas(64) State state, slopes[4];
static _Alignas(64) double h[POINTS];

static inline __attribute__((always_inline)) void stage(int k, double ahead) {
    for (int p = 0; p < POINTS; p++) {
        double s[SIZE], d[SIZE];
        for (int i = 0; i < SIZE; i++) s[i] = k == 0 ? state[i][p] : state[i][p] + ahead * slopes[k - 1][i][p];
        rates(s, h[p], d);
        for (int i = 0; i < SIZE; i++)
            if (k < 3) slopes[k][i][p] = d[i];
            else state[i][p] += dt / 6 * (slopes[0][i][p] + 2 * (slopes[1][i][p] + slopes[2][i][p]) + d[i]);
    }
}

int main(int argc, char **argv) {
    if (argc != 2) return 2;
    for (int p = 0; p < POINTS; p++) {
        h[p] = depth(p);
        for (int i = 0; i < SIZE; i++) state[i][p] = 1;
    }
    for (long n = atol(argv[1]); n > 0; n--) {
#ifdef STAGED
        stage(0, 0), stage(1, dt / 2), stage(2, dt / 2), stage(3, dt);
#else
        for (int p = 0; p < POINTS; p++) {
            double s[SIZE];
            for (int i = 0; i < SIZE; i++) s[i] = state[i][p];
            step(s, h[p]);
            for (int i = 0; i < SIZE; i++) state[i][p] = s[i];
        }
#endif
    }
    double total = 0;
    for (int p = 0; p < POINTS; p++) total += state[U][p];
    printf("%.17g\n", total / POINTS);
    return 0;
}
