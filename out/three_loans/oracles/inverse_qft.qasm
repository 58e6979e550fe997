OPENQASM 3.0;
include "stdgates.inc";

// Tailshare: the oracle `inverse_qft`, applied once to all-zero qubits.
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
// Qubits: 3, each register with its lowest bit first. The names inside gates are in brackets.
//   grid[3]              one group's direction (u0, ...)

// sum_n exp(2 pi i j n / M) |n> / sqrt(M) -> |j>, with M = 8.
gate inverse_qft u0, u1, u2 {
  swap u0, u2;
  h u0;
  cp(-1.5707963267948966) u0, u1;
  h u1;
  cp(-0.7853981633974483) u0, u2;
  cp(-1.5707963267948966) u1, u2;
  h u2;
}

qubit[3] grid;

inverse_qft grid[0], grid[1], grid[2];
