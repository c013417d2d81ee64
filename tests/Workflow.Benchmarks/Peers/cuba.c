/* The CUBA network by Euler's method, as a careful programmer would write it: plain arrays, a search for crossings in
   blocks, and a list of targets for each spike. Usage: cuba STEPS. It prints the number of spikes. */
#include <stdio.h>
#include <stdlib.h>

enum { N = 4000, EXCITATORY = 3200, BLOCK = 32, REFRACTORY = 50 };

static _Alignas(64) double v[N], ge[N], gi[N], free_from[N];
static int starts[N + 1], targets[N * N / 40];

static void connect(void)
{
    int count = 0;
    for (int i = 0; i < N; i++) {
        for (int j = 0; j < N; j++)
            if (drand48() < 0.02)
                targets[count++] = j;
        starts[i + 1] = count;
        v[i] = -60 + 10 * drand48();
    }
}

static void fire(int i, double step)
{
    double *g = i < EXCITATORY ? ge : gi;
    double kick = i < EXCITATORY ? 1.62 : -9;
    v[i] = -60;
    free_from[i] = step + 1 + REFRACTORY;
    for (int n = starts[i]; n < starts[i + 1]; n++)
        g[targets[n]] += kick;
}

int main(int argc, char **argv)
{
    const double dt = 0.1, steps = argc > 1 ? atof(argv[1]) : 0;
    long spikes = 0;
    connect();
    for (double step = 0; step < steps; step++) {
        for (int i = 0; i < N; i++) {
            v[i] += step >= free_from[i] ? dt / 20 * (ge[i] + gi[i] - (v[i] + 49)) : 0;
            ge[i] *= 1 - dt / 5;
            gi[i] *= 1 - dt / 10;
        }
        for (int first = 0; first < N; first += BLOCK) {
            long crossed = 0;
            for (int i = first; i < first + BLOCK; i++)
                crossed += v[i] > -50;
            for (int i = first; crossed && i < first + BLOCK; i++)
                if (v[i] > -50) {
                    fire(i, step);
                    spikes++;
                }
        }
    }
    printf("%ld\n", spikes);
}
