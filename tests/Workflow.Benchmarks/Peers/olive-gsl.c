/* GSL's rk4 stepper, without its driver. It estimates its error from one whole step and two halves, and keeps the halves. So a call
   with 2 dt gives our answer for two steps, and that is how it is counted.
   Usage: olive-gsl POINTS STEPS. Prints the mean of the final u. */
#include <gsl/gsl_errno.h>
#include <gsl/gsl_odeiv2.h>
#include <stdio.h>
#include <stdlib.h>
#include "olive.h"

static int flow(double t, const double *s, double *d, void *h) {
    rates(s, *(double *)h, d);
    return GSL_SUCCESS;
}

int main(int argc, char **argv) {
    if (argc != 3) return 2;
    int points = atoi(argv[1]);
    gsl_odeiv2_step *stepper = gsl_odeiv2_step_alloc(gsl_odeiv2_step_rk4, SIZE);
    double total = 0;
    for (int p = 0; p < points; p++) {
        double h = depth(p), s[SIZE] = {1, 1, 1, 1, 1, 1}, error[SIZE];
        gsl_odeiv2_system system = {flow, NULL, SIZE, &h};
        for (long n = atol(argv[2]); n > 0; n -= 2) gsl_odeiv2_step_apply(stepper, 0, 2 * dt, s, error, NULL, NULL, &system);
        total += s[U];
    }
    printf("%.17g\n", total / points);
    return 0;
}
