"""Builds and runs a model as Brian2's C++ standalone program, on one thread, and prints its answer.

Usage: brian.py MODEL STEPS FOLDER [FLAG...]. FOLDER/main can then be run again, and writes the seconds of its loop to
FOLDER/results/last_run_info.txt. The flags replace Brian2's own for gcc. One unit of time is a millisecond.
"""
import sys

import numpy as np
from brian2 import Network, NeuronGroup, PoissonInput, SpikeMonitor, Synapses
from brian2 import defaultclock, linked_var, ms, prefs, seed, set_device


def olive():
    neurons = NeuronGroup(64, """
        dx/dt = y/ms : 1
        dy/dt = ((0.21*(1 + 0.95*u) - x*x)*y - 0.63*(1 + 0.9*u)*x)/ms : 1
        dw/dt = (G - z - x)*100/ms : 1
        dz/dt = 0.5*(w + 0.7)*(w*w + 0.1)/ms : 1
        du/dt = (F - v + h*w)*100/ms : 1
        dv/dt = 0.05*(u - 0.9)*(u*u + 0.5)/ms : 1
        F = -1.5*u + 1.7*clip(u - 1.8, 0, 1e9) - 1.8*clip(u - 4, 0, 1e9) : 1
        G = -2*w + 5*clip(w - 0.5, 0, 1e9) - 8*clip(w - 1, 0, 1e9) : 1
        h : 1 (constant)
        """, method="rk4")
    neurons.set_states({name: 1 for name in "xywzuv"})
    neurons.h = "-3 + 0.01*i"
    return 5e-3, [neurons], lambda: np.mean(neurons.u[:])


def hodgkin_huxley():
    # Brian2's exprel has branches that keep gcc from vectorising, so the rates are written out.
    neurons = NeuronGroup(256, """
        dV/dt = (I0 - 120*m*m*m*h*(V - 55) - 36*n*n*n*n*(V + 72) - 0.24*(V + 49.387))/ms : 1
        dm/dt = (0.1*(V + 35)/(1 - exp(-(V + 35)/10))*(1 - m) - 4*exp(-(V + 60)/18)*m)/ms : 1
        dh/dt = (0.07*exp(-(V + 60)/20)*(1 - h) - h/(1 + exp(-(V + 30)/10)))/ms : 1
        dn/dt = (0.01*(V + 50)/(1 - exp(-(V + 50)/10))*(1 - n) - 0.125*exp(-(V + 60)/80)*n)/ms : 1
        I0 : 1 (constant)
        """, method="rk4")
    neurons.set_states({"V": -60, "m": 0.0529, "h": 0.5961, "n": 0.3177})
    neurons.I0 = "10 + 0.1*i"
    return 0.01, [neurons], lambda: np.mean(neurons.V[:])


def izhikevich():
    neurons = NeuronGroup(256, """
        dv/dt = (0.04*v*v + 5*v + 140 - u + I)/ms + 2*xi/sqrt(ms) : 1
        du/dt = 0.02*(0.2*v - u)/ms : 1
        I : 1 (constant)
        """, threshold="v >= 30", reset="v = -65; u += 8", method="euler")
    neurons.set_states({"v": -65, "u": -13})
    neurons.I = "3 + 0.05*i"
    spikes = SpikeMonitor(neurons)
    return 0.01, [neurons, spikes], lambda: spikes.num_spikes


def theta():
    """16 modules of 1,000 excitatory and 1,000 inhibitory neurons. Each population has one current, which its spikes raise."""
    modules, size = 16, 1000
    k = np.arange(modules)
    patterns = np.array([k < 8, (k >= 4) & (k < 12), k % 2 == 0], float)
    hebb, own = patterns.T @ (patterns - 0.5) / 4, np.eye(modules)
    weights = np.block([[1.2 * np.maximum(hebb, 0) + (4 - 0.7 * 1.2) * own, -2.5 * own],
                        [1.55 * np.abs(hebb) + (2.5 - 0.7 * 1.55) * own, -4 * own]])

    populations = NeuronGroup(2 * modules, "dI/dt = -I/ms : 1\ndrive : 1", method="exact")
    coupling = Synapses(populations, populations, "w : 1 (constant)\ndrive_post = w*I_pre : 1 (summed)")
    targets, sources = weights.nonzero()
    coupling.connect(i=sources, j=targets)
    coupling.w = weights[targets, sources]

    neurons = NeuronGroup(2 * modules * size, """
        dtheta/dt = (1 - cos(theta) + (1 + cos(theta))*(drive - 0.025))/ms + (1 + cos(theta))*sqrt(0.0032/ms)*xi : 1
        drive : 1 (linked)
        """, threshold="theta >= pi", reset="theta -= 2*pi", method="heun")
    population_of = np.arange(len(neurons)) // size
    neurons.drive = linked_var(populations, "drive", index=population_of)
    neurons.theta = "pi*(2*rand() - 1)"
    firing = Synapses(neurons, populations, on_pre=f"I_post += {1 / (2 * size)}")
    firing.connect(i=np.arange(len(neurons)), j=population_of)
    spikes = SpikeMonitor(neurons)
    return 0.04, [populations, coupling, neurons, firing, spikes], lambda: spikes.num_spikes


def sparse(neurons, excite, inhibit, p, **options):
    """Four in five neurons are excitatory. The answer is the number of spikes."""
    split = 4 * len(neurons) // 5
    excitation = Synapses(neurons[:split], neurons, on_pre=excite, **options)
    inhibition = Synapses(neurons[split:], neurons, on_pre=inhibit, **options)
    excitation.connect(p=p)
    inhibition.connect(p=p)
    spikes = SpikeMonitor(neurons)
    return 0.1, [neurons, excitation, inhibition, spikes], lambda: spikes.num_spikes


def cuba_neurons(more=""):
    neurons = NeuronGroup(4000, """
        dv/dt = (ge + gi - (v + 49))/(20*ms) : 1 (unless refractory)
        dge/dt = -ge/(5*ms) : 1
        dgi/dt = -gi/(10*ms) : 1
        """ + more, threshold="v > -50", reset="v = -60; x += 1" if more else "v = -60", refractory=5 * ms, method="euler")
    neurons.v = "-60 + 10*rand()"
    return neurons


def cuba():
    return sparse(cuba_neurons(), "ge += 1.62", "gi -= 9", 0.02)


def stdp():
    """CUBA, with a trace in each neuron and a weight in each excitatory synapse."""
    neurons = cuba_neurons("dx/dt = -x/(20*ms) : 1")
    excitation = Synapses(neurons[:3200], neurons, "w : 1", on_pre="ge += w; w = clip(w - 0.0105*x_post, 0, 3.24)",
                          on_post="w = clip(w + 0.01*x_pre, 0, 3.24)")
    inhibition = Synapses(neurons[3200:], neurons, on_pre="gi -= 9")
    excitation.connect(p=0.02)
    inhibition.connect(p=0.02)
    excitation.w = 1.62
    spikes = SpikeMonitor(neurons)
    return 0.1, [neurons, excitation, inhibition, spikes], lambda: spikes.num_spikes


def brunel():
    neurons = NeuronGroup(12500, "dv/dt = -v/(20*ms) : 1 (unless refractory)", threshold="v >= 20", reset="v = 10",
                          refractory=2 * ms, method="euler")
    neurons.v = "20*rand()"
    dt, parts, answer = sparse(neurons, "v += 0.1", "v -= 0.5", 0.1, delay=1.5 * ms)
    return dt, [*parts, PoissonInput(neurons, "v", N=1000, rate=0.02 / ms, weight=0.1)], answer


def cobahh():
    neurons = NeuronGroup(4000, """
        dv/dt = (10*(-60 - v) - ge*v + gi*(-80 - v) - 20000*m*m*m*h*(v - 50) - 6000*n*n*n*n*(v + 90))/(200*ms) : 1
        dm/dt = (0.32*(-50 - v)/(exp((-50 - v)/4) - 1)*(1 - m) - 0.28*(v + 23)/(exp((v + 23)/5) - 1)*m)/ms : 1
        dn/dt = (0.032*(-48 - v)/(exp((-48 - v)/5) - 1)*(1 - n) - 0.5*exp((-53 - v)/40)*n)/ms : 1
        dh/dt = (0.128*exp((-46 - v)/18)*(1 - h) - 4/(1 + exp((-23 - v)/5))*h)/ms : 1
        dge/dt = -ge/(5*ms) : 1
        dgi/dt = -gi/(10*ms) : 1
        """, threshold="v > -20", refractory=3 * ms, method="exponential_euler")
    neurons.v = "-65 + 5*randn()"
    neurons.ge = "40 + 15*randn()"
    neurons.gi = "200 + 120*randn()"
    return sparse(neurons, "ge += 6", "gi += 67", 0.02)


model, steps, folder, *flags = sys.argv[1:]
set_device("cpp_standalone", directory=folder)
if flags:
    prefs.codegen.cpp.extra_compile_args_gcc = ["-w", "-std=c++11", *flags]
seed(1)
dt, parts, answer = globals()[model.replace("-", "_")]()
defaultclock.dt = dt * ms
Network(parts).run(float(steps) * dt * ms)
print(repr(float(answer())))
