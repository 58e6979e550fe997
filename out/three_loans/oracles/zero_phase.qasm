OPENQASM 3.0;
include "stdgates.inc";

// Tailshare: the oracle `zero_phase`, applied once to all-zero qubits.
//
// Parameters
//   measure              "cvar"
//   estimator            "multivariate"
//   threshold            3.0
//   epsilon              0.1
//   delta                0.01
//   loss_unit            1.0
//   factor_bits          2
//   factor_range         2.0
//   grid_bits            3
//   amplification        "aimed"
//   optimize             "qubits"
//   oracles              "table"
//
// Qubits: 5, each register with its lowest bit first. The names inside gates are in brackets.
//   factor[2]            the systematic factor (x0, ...)
//   obligor_<id>         one qubit per obligor, 1 on default (y_<id>)

input float[64] phase_angle;

// Multiplies by exp(i phase) where every factor and obligor qubit is 0.
gate zero_phase(phase) x0, x1, y_o0, y_o1, y_o2 {
  x y_o2;
  negctrl(4) @ p(phase) x0, x1, y_o0, y_o1, y_o2;
  x y_o2;
}

qubit[2] factor;
qubit[1] obligor_o0;
qubit[1] obligor_o1;
qubit[1] obligor_o2;

zero_phase(phase_angle) factor[0], factor[1], obligor_o0[0], obligor_o1[0], obligor_o2[0];
