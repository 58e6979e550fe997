OPENQASM 3.0;
include "stdgates.inc";

// Tailshare: the oracle `loss_sum`, applied once to all-zero qubits.
//
// Parameters
//   measure              "cvar"
//   estimator            "sampling"
//   threshold            2.0
//   epsilon              0.4
//   delta                0.01
//   loss_unit            1.0
//   factor_bits          2
//   factor_range         2.0
//   optimize             "gates"
//   oracles              "arithmetic"
//
// Qubits: 5, each register with its lowest bit first. The names inside gates are in brackets.
//   obligor_<id>         one qubit per obligor, 1 on default (y_<id>)
//   loss[2]              the loss in loss units, added to what it held (l0, ...)
//   carry[1]             carries, left set until the sum is undone (c0)

// |a, b, 0> <-> |a, b, a AND b>, in three CX (Margolus). It is a Toffoli but for a sign on |1, 0, 1>,
// which no caller keeps: the target starts or ends at 0, or a second call cancels the sign.
gate logical_and a, b, target {
  ry(0.7853981633974483) target;
  cx b, target;
  ry(0.7853981633974483) target;
  cx a, target;
  ry(-0.7853981633974483) target;
  cx b, target;
  ry(-0.7853981633974483) target;
}

// |a, total, 0> -> |a, low bit, high bit> of a + total.
gate half_adder a, total, overflow {
  logical_and a, total, overflow;
  cx a, total;
}

// |y>|l> -> |y>|l + sum_k e_k y_k mod 2^2>, with each exposure e_k in loss units.
// The carries start at 0 and stay set, as functions of y and l, until the inverse of this gate clears them.
gate loss_sum y_o0, y_o1, l0, l1, c0 {
  // Place 1.
  half_adder y_o0, l0, c0;
  // Place 2.
  cx y_o1, l1;
  cx c0, l1;
}

qubit[1] obligor_o0;
qubit[1] obligor_o1;
qubit[2] loss;
qubit[1] carry;

loss_sum obligor_o0[0], obligor_o1[0], loss[0], loss[1], carry[0];
