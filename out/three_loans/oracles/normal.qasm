OPENQASM 3.0;
include "stdgates.inc";

// Tailshare: the oracle `normal`, applied once to all-zero qubits.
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
// Qubits: 2, each register with its lowest bit first. The names inside gates are in brackets.
//   factor[2]            a standard normal factor (x0, ...)

// |c>|0> -> |c> (sqrt(1 - P_c) |0> + sqrt(P_c) |1>), for a table of 2 probabilities.
// The angles are the Walsh transform of the table's rotation angles, in Gray-code order.
gate multiplexer_1(a0, a1) c0, target {
  ry(a0) target;
  cx c0, target; ry(a1) target;
}

// U^SN: |0> -> sum_i sqrt(p_i) |i>, where i stands for the i-th of 4 even points on [-2, 2]
// and p_i is the standard normal probability of its bin. The outer bins reach infinity.
gate normal x0, x1 {
  ry(1.570796326795) x1;
  multiplexer_1(2.259005664260, 0.000000000000) x1, x0;
}

qubit[2] factor;

normal factor[0], factor[1];
