OPENQASM 3.0;
include "stdgates.inc";

// Tailshare: the oracle `compare_16`, applied once to all-zero qubits.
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
// Qubits: 34, each register with its lowest bit first. The names inside gates are in brackets.
//   left[16]             a (a0, ...)
//   right[16]            b (b0, ...)
//   result[1]            flipped where a >= b (at_least)
//   carry[1]             clean (c0)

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

// |c, b, a> -> |c XOR a, b XOR a, the carry of a + b + c>. Here logical_and stands for a Toffoli on a target in use,
// so it may add a sign. The gate that undoes it meets the same state, and takes the sign away.
gate majority c, b, a {
  cx a, b;
  cx a, c;
  logical_and c, b, a;
}

// U_comp: |a>|b>|r> -> |a>|b>|r XOR [a >= b]>, for 16-bit two's complement numbers. Exact; it cannot overflow.
// With both signs inverted they are unsigned, and NOT a + b carries exactly when a < b. The carry starts and ends at 0.
gate compare_16
    a0, a1, a2, a3, a4, a5, a6, a7, a8, a9, a10, a11, a12, a13, a14, a15,
    b0, b1, b2, b3, b4, b5, b6, b7, b8, b9, b10, b11, b12, b13, b14, b15, at_least, c0 {
  x a0; x a1; x a2; x a3; x a4; x a5; x a6; x a7; x a8; x a9; x a10; x a11; x a12; x a13; x a14; x b15;
  logical_and a0, b0, c0;
  majority c0, b1, a1;
  majority a1, b2, a2;
  majority a2, b3, a3;
  majority a3, b4, a4;
  majority a4, b5, a5;
  majority a5, b6, a6;
  majority a6, b7, a7;
  majority a7, b8, a8;
  majority a8, b9, a9;
  majority a9, b10, a10;
  majority a10, b11, a11;
  majority a11, b12, a12;
  majority a12, b13, a13;
  majority a13, b14, a14;
  majority a14, b15, a15;
  cx a15, at_least; x at_least;
  inv @ majority a14, b15, a15;
  inv @ majority a13, b14, a14;
  inv @ majority a12, b13, a13;
  inv @ majority a11, b12, a12;
  inv @ majority a10, b11, a11;
  inv @ majority a9, b10, a10;
  inv @ majority a8, b9, a9;
  inv @ majority a7, b8, a8;
  inv @ majority a6, b7, a7;
  inv @ majority a5, b6, a6;
  inv @ majority a4, b5, a5;
  inv @ majority a3, b4, a4;
  inv @ majority a2, b3, a3;
  inv @ majority a1, b2, a2;
  inv @ majority c0, b1, a1;
  logical_and a0, b0, c0;
  x a0; x a1; x a2; x a3; x a4; x a5; x a6; x a7; x a8; x a9; x a10; x a11; x a12; x a13; x a14; x b15;
}

qubit[16] left;
qubit[16] right;
qubit[1] result;
qubit[1] carry;

compare_16
    left[0], left[1], left[2], left[3], left[4], left[5], left[6], left[7], left[8], left[9], left[10], left[11],
    left[12], left[13], left[14], left[15],
    right[0], right[1], right[2], right[3], right[4], right[5], right[6], right[7], right[8], right[9],
    right[10], right[11], right[12], right[13], right[14], right[15],
    result[0], carry[0];
