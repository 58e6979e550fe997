OPENQASM 3.0;
include "stdgates.inc";

// Tailshare: the oracle `inverse_qft`, applied once to all-zero qubits.
//
// Parameters
//   measure              "cvar"
//   estimator            "multivariate"
//   threshold            3.0
//   epsilon              0.3
//   delta                0.01
//   loss_unit            1.0
//   factor_bits          2
//   factor_range         2.0
//   factors              ["north", "south"]
//   correlation          [[1.0, 0.25], [0.25, 1.0]]
//   degrees_of_freedom   8.0
//   grid_bits            5
//   optimize             "gates"
//   oracles              "table"
//
// Qubits: 5, each register with its lowest bit first. The names inside gates are in brackets.
//   grid[5]              one group's direction (u0, ...)

// sum_n exp(2 pi i j n / M) |n> / sqrt(M) -> |j>, with M = 32.
gate inverse_qft u0, u1, u2, u3, u4 {
  swap u0, u4;
  swap u1, u3;
  h u0;
  cp(-1.5707963267948966) u0, u1;
  h u1;
  cp(-0.7853981633974483) u0, u2;
  cp(-1.5707963267948966) u1, u2;
  h u2;
  cp(-0.39269908169872414) u0, u3;
  cp(-0.7853981633974483) u1, u3;
  cp(-1.5707963267948966) u2, u3;
  h u3;
  cp(-0.19634954084936207) u0, u4;
  cp(-0.39269908169872414) u1, u4;
  cp(-0.7853981633974483) u2, u4;
  cp(-1.5707963267948966) u3, u4;
  h u4;
}

qubit[5] grid;

inverse_qft grid[0], grid[1], grid[2], grid[3], grid[4];
