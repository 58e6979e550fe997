OPENQASM 3.0;
include "stdgates.inc";

// Tailshare: the oracle `scale`, applied once to all-zero qubits.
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
// Qubits: 2, each register with its lowest bit first. The names inside gates are in brackets.
//   mixing[2]            the t copula's scale (w0, ...)

// |c>|0> -> |c> (sqrt(1 - P_c) |0> + sqrt(P_c) |1>), for a table of 2 probabilities.
// The angles are the Walsh transform of the table's rotation angles, in Gray-code order.
gate multiplexer_1(a0, a1) c0, target {
  ry(a0) target;
  cx c0, target; ry(a1) target;
}

// The t copula's scale: |0> -> sum_i sqrt(p_i) |i>, where i stands for the i-th of 4 even points on
// [0.514287, 1.49178] and p_i is the probability of its bin under sqrt(chi-square / degrees of freedom).
gate scale w0, w1 {
  ry(1.427775579725) w1;
  multiplexer_1(2.235637566159, -0.021549604972) w1, w0;
}

qubit[2] mixing;

scale mixing[0], mixing[1];
