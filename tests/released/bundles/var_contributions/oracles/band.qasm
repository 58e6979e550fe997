OPENQASM 3.0;
include "stdgates.inc";

// Tailshare: the oracle `band`, applied once to all-zero qubits.
//
// Parameters
//   measure              "var-contributions"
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
// Qubits: 4, each register with its lowest bit first. The names inside gates are in brackets.
//   loss[3]              the loss plus an offset (l0, ...)
//   flag[1]              1 where the loss is marked (marked)

// |l>|0> -> |l>|4 <= l < 5>, as one line for each of the disjoint cases.
gate band l0, l1, l2, marked {
  x l0; x l1; ctrl(3) @ x l0, l1, l2, marked; x l0; x l1;
}

qubit[3] loss;
qubit[1] flag;

band loss[0], loss[1], loss[2], flag[0];
