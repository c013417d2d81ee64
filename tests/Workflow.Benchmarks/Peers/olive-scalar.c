/* RK4 on one point after another: the loop that a researcher would write.
   Usage: olive-scalar POINTS STEPS. Prints the mean of the final u. */
#include <stdio.h>
#include <stdlib.h>
#include "olive.h"

int main(int argc, char **argv) {
    if (argc != 3) return 2;
    int points = atoi(argv[1]);
    double total = 0;
    for (int p = 0; p < points; p++) {
        double s[SIZE] = {1, 1, 1, 1, 1, 1};
        for (long n = atol(argv[2]); n > 0; n--) step(s, depth(p));
        total += s[U];
    }
    printf("%.17g\n", total / points);
    return 0;
}
