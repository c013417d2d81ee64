// Sweeps of small problems by Boost.odeint's dopri5, and by CVODE's BDF with an analytic Jacobian.
// Usage: adaptive PROBLEM odeint|cvode POINTS REPEATS RTOL ATOL. It prints the first variable of each point at the end.
#include <array>
#include <cmath>
#include <cstdio>
#include <string>

#include <boost/numeric/odeint.hpp>
#include <cvode/cvode.h>
#include <nvector/nvector_serial.h>
#include <sunlinsol/sunlinsol_dense.h>
#include <sunmatrix/sunmatrix_dense.h>

// Each has its swept parameter p, from `low` to `high`. A Jacobian is stored by columns.
struct HodgkinHuxley {
    static constexpr std::array<double, 4> start{-65, 0.05, 0.6, 0.32};
    static constexpr double low = 10, high = 35, duration = 200;

    struct Gates {
        double em, en, eh, am, bm, ah, bh, an, bn;
        explicit Gates(double V)
            : em(std::exp(-(V + 40) / 10)), en(std::exp(-(V + 55) / 10)), eh(std::exp(-(V + 35) / 10)),
              am(0.1 * (V + 40) / (1 - em)), bm(4 * std::exp(-(V + 65) / 18)), ah(0.07 * std::exp(-(V + 65) / 20)),
              bh(1 / (1 + eh)), an(0.01 * (V + 55) / (1 - en)), bn(0.125 * std::exp(-(V + 65) / 80)) {}
    };

    static void rates(double p, const double *x, double *f) {
        const double V = x[0], m = x[1], h = x[2], n = x[3];
        const Gates g(V);
        f[0] = p - 120 * m * m * m * h * (V - 50) - 36 * n * n * n * n * (V + 77) - 0.3 * (V + 54.4);
        f[1] = g.am * (1 - m) - g.bm * m;
        f[2] = g.ah * (1 - h) - g.bh * h;
        f[3] = g.an * (1 - n) - g.bn * n;
    }

    static void jacobian(double, const double *x, double *J) {
        const double V = x[0], m = x[1], h = x[2], n = x[3];
        const Gates g(V);
        J[0] = -120 * m * m * m * h - 36 * n * n * n * n - 0.3;
        J[1] = (0.1 - g.am * g.em / 10) / (1 - g.em) * (1 - m) + g.bm / 18 * m;
        J[2] = -g.ah / 20 * (1 - h) - g.bh * g.bh * g.eh / 10 * h;
        J[3] = (0.01 - g.an * g.en / 10) / (1 - g.en) * (1 - n) + g.bn / 80 * n;
        J[4] = -360 * m * m * h * (V - 50);
        J[5] = -g.am - g.bm;
        J[8] = -120 * m * m * m * (V - 50);
        J[10] = -g.ah - g.bh;
        J[12] = -144 * n * n * n * (V + 77);
        J[15] = -g.an - g.bn;
    }
};

// The beta cell of Sherman, Rinzel and Keizer, with its fast gate at the steady state.
struct Burster {
    static constexpr std::array<double, 3> start{-60, 0, 0.18};
    static constexpr double low = 3.9, high = 4.1, duration = 20000;

    static double sigmoid(double V, double half, double slope) { return 1 / (1 + std::exp((half - V) / slope)); }

    static void rates(double p, const double *x, double *f) {
        const double V = x[0], n = x[1], s = x[2];
        f[0] = (-3.6 * sigmoid(V, -20, 12) * (V - 25) - (10 * n + p * s) * (V + 75)) / 20;
        f[1] = 0.93 * (sigmoid(V, -16, 5.6) - n) / 20;
        f[2] = (sigmoid(V, -38.34, 10) - s) / 35000;
    }

    static void jacobian(double p, const double *x, double *J) {
        const double V = x[0], m = sigmoid(V, -20, 12), n = sigmoid(V, -16, 5.6), s = sigmoid(V, -38.34, 10);
        J[0] = (-3.6 * (m * (1 - m) / 12 * (V - 25) + m) - 10 * x[1] - p * x[2]) / 20;
        J[1] = 0.93 * n * (1 - n) / 5.6 / 20;
        J[2] = s * (1 - s) / 10 / 35000;
        J[3] = -10 * (V + 75) / 20;
        J[4] = -0.93 / 20;
        J[6] = -p * (V + 75) / 20;
        J[8] = -1.0 / 35000;
    }
};

struct VanDerPol {
    static constexpr std::array<double, 2> start{2, 0};
    static constexpr double low = 1000, high = 1050, duration = 3000;

    static void rates(double p, const double *x, double *f) {
        f[0] = x[1];
        f[1] = p * (1 - x[0] * x[0]) * x[1] - x[0];
    }

    static void jacobian(double p, const double *x, double *J) {
        J[1] = -2 * p * x[0] * x[1] - 1;
        J[2] = 1;
        J[3] = p * (1 - x[0] * x[0]);
    }
};

struct Robertson {
    static constexpr std::array<double, 3> start{1, 0, 0};
    static constexpr double low = 0.04, high = 0.05, duration = 1e7;

    static void rates(double p, const double *x, double *f) {
        f[0] = -p * x[0] + 1e4 * x[1] * x[2];
        f[2] = 3e7 * x[1] * x[1];
        f[1] = -f[0] - f[2];
    }

    static void jacobian(double p, const double *x, double *J) {
        J[0] = -p;
        J[1] = p;
        J[3] = 1e4 * x[2];
        J[4] = -1e4 * x[2] - 6e7 * x[1];
        J[5] = 6e7 * x[1];
        J[6] = 1e4 * x[1];
        J[7] = -1e4 * x[1];
    }
};

template <class Problem> double by_odeint(double p, double rtol, double atol) {
    namespace odeint = boost::numeric::odeint;
    auto x = Problem::start;
    using State = decltype(x);
    auto rates = [p](const State &at, State &f, double) { Problem::rates(p, at.data(), f.data()); };
    auto stepper = odeint::make_controlled<odeint::runge_kutta_dopri5<State>>(atol, rtol);
    odeint::integrate_adaptive(stepper, rates, x, 0.0, Problem::duration, 1e-3);
    return x[0];
}

// One solver serves all points.
template <class Problem> double by_cvode(double p, double rtol, double atol) {
    constexpr int size = Problem::start.size();
    static double parameter;
    static N_Vector x;
    static void *solver;
    if (!solver) {
        SUNContext context;
        SUNContext_Create(nullptr, &context);
        x = N_VNew_Serial(size, context);
        solver = CVodeCreate(CV_BDF, context);
        CVodeInit(solver, [](double, N_Vector at, N_Vector f, void *) {
            Problem::rates(parameter, NV_DATA_S(at), NV_DATA_S(f));
            return 0;
        }, 0, x);
        SUNMatrix matrix = SUNDenseMatrix(size, size, context);
        CVodeSetLinearSolver(solver, SUNLinSol_Dense(x, matrix, context), matrix);
        CVodeSetJacFn(solver, [](double, N_Vector at, N_Vector, SUNMatrix J, void *, N_Vector, N_Vector, N_Vector) {
            Problem::jacobian(parameter, NV_DATA_S(at), SM_DATA_D(J));
            return 0;
        });
        CVodeSStolerances(solver, rtol, atol);
        CVodeSetMaxNumSteps(solver, -1);
    }
    double reached;
    parameter = p;
    std::copy(Problem::start.begin(), Problem::start.end(), NV_DATA_S(x));
    CVodeReInit(solver, 0, x);
    return CVode(solver, Problem::duration, x, &reached, CV_NORMAL) < 0 ? NAN : NV_Ith_S(x, 0);
}

template <class Problem> void sweep(char **argv) {
    const auto solve = std::string(argv[2]) == "odeint" ? by_odeint<Problem> : by_cvode<Problem>;
    const int points = atoi(argv[3]), repeats = atoi(argv[4]);
    for (int n = 0; n < points * repeats; n++) {
        const double share = points > 1 ? n % points / (points - 1.0) : 0;
        printf("%.17g\n", solve(Problem::low + share * (Problem::high - Problem::low), atof(argv[5]), atof(argv[6])));
    }
}

int main(int, char **argv) {
    const std::string problem = argv[1];
    if (problem == "hodgkin-huxley") sweep<HodgkinHuxley>(argv);
    else if (problem == "burster") sweep<Burster>(argv);
    else if (problem == "van-der-pol") sweep<VanDerPol>(argv);
    else sweep<Robertson>(argv);
}
