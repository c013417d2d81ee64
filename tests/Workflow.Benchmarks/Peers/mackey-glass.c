/* Mackey and Glass's equation for 256 values of beta, by RK4 with a ring of past values and slopes, and Hermite's cubic
   between them. Usage: mackey-glass STEPS. It prints the mean of the final values. */
#include <stdio.h>
#include <stdlib.h>

enum { POINTS = 256, BLOCK = 64, LAG = 170, RING = 256 };

static _Alignas(64) double values[RING][BLOCK], slopes[RING][BLOCK], x[BLOCK], beta[BLOCK];

static double hill(double u)
{
    double square = u * u, fourth = square * square;
    return u / (1 + fourth * fourth * square);
}

static void step(long n)
{
    const double h = 0.1, known = n >= LAG;
    const double *restrict older = values[(n - LAG) & (RING - 1)], *restrict newer = values[(n - LAG + 1) & (RING - 1)];
    const double *restrict older_slope = slopes[(n - LAG) & (RING - 1)], *restrict newer_slope = slopes[(n - LAG + 1) & (RING - 1)];
    double *restrict value = values[n & (RING - 1)], *restrict slope = slopes[n & (RING - 1)];
#pragma GCC ivdep
    for (int i = 0; i < BLOCK; i++) {
        double middle = beta[i] * hill((older[i] + newer[i]) / 2 + known * h / 8 * (older_slope[i] - newer_slope[i]));
        double k1 = beta[i] * hill(older[i]) - 0.1 * x[i];
        double k2 = middle - 0.1 * (x[i] + h / 2 * k1);
        double k3 = middle - 0.1 * (x[i] + h / 2 * k2);
        double k4 = beta[i] * hill(newer[i]) - 0.1 * (x[i] + h * k3);
        value[i] = x[i];
        slope[i] = k1;
        x[i] += h / 6 * (k1 + 2 * k2 + 2 * k3 + k4);
    }
}

int main(int argc, char **argv)
{
    const long steps = argc > 1 ? atof(argv[1]) : 0;
    double sum = 0;
    for (int first = 0; first < POINTS; first += BLOCK) {
        for (int i = 0; i < BLOCK; i++) {
            beta[i] = 0.18 + 0.04 * (first + i) / (POINTS - 1);
            x[i] = 1.2;
            for (int n = 0; n < RING; n++)
                values[n][i] = 1.2;
        }
        for (long n = 0; n < steps; n++)
            step(n);
        for (int i = 0; i < BLOCK; i++)
            sum += x[i];
    }
    printf("%.17g\n", sum / POINTS);
}
