/* The olive neuron without input, for the peers that are written in C. */
enum { X, Y, W, Z, U, V, SIZE };
static const double dt = 5e-3;

static inline double depth(int point) { return -3 + 0.01 * point; }

static inline void rates(const double *s, double h, double *d) {
    double u = s[U], w = s[W];
    double f = u < 1.8 ? -1.5 * u : u <= 4 ? 0.2 * u - 3.06 : 4.14 - 1.6 * u;
    double g = w < 0.5 ? -2 * w : w <= 1 ? 3 * w - 2.5 : 5.5 - 5 * w;
    d[X] = s[Y];
    d[Y] = (0.21 * (1 + 0.95 * u) - s[X] * s[X]) * s[Y] - 0.63 * (1 + 0.9 * u) * s[X];
    d[W] = (g - s[Z] - s[X]) * 100;
    d[Z] = 0.5 * (w + 0.7) * (w * w + 0.1);
    d[U] = (f - s[V] + h * w) * 100;
    d[V] = 0.05 * (u - 0.9) * (u * u + 0.5);
}

static inline void step(double *s, double h) {
    double a[SIZE], b[SIZE], c[SIZE], d[SIZE], at[SIZE];
    rates(s, h, a);
    for (int i = 0; i < SIZE; i++) at[i] = s[i] + dt / 2 * a[i];
    rates(at, h, b);
    for (int i = 0; i < SIZE; i++) at[i] = s[i] + dt / 2 * b[i];
    rates(at, h, c);
    for (int i = 0; i < SIZE; i++) at[i] = s[i] + dt * c[i];
    rates(at, h, d);
    for (int i = 0; i < SIZE; i++) s[i] += dt / 6 * (a[i] + 2 * (b[i] + c[i]) + d[i]);
}
