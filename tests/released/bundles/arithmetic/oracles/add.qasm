OPENQASM 3.0;
include "stdgates.inc";

// Tailshare: the oracle `add_19`, applied once to all-zero qubits.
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
// Qubits: 39, each register with its lowest bit first. The names inside gates are in brackets.
//   addend[19]           a (a0, ...)
//   total[19]            b, and then a + b (b0, ...)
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

// After majority: restores c and a, and leaves the low bit of a + b + c in b.
gate unmajority c, b, a {
  logical_and c, b, a;
  cx a, c;
  cx c, b;
}

// U_add: |a>|b> -> |a>|a + b mod 2^19>. Exact; an overflow wraps. The carry starts and ends at 0.
gate add_19
    a0, a1, a2, a3, a4, a5, a6, a7, a8, a9, a10, a11, a12, a13, a14, a15, a16, a17, a18,
    b0, b1, b2, b3, b4, b5, b6, b7, b8, b9, b10, b11, b12, b13, b14, b15, b16, b17, b18, c0 {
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
  majority a15, b16, a16;
  majority a16, b17, a17;
  cx a17, b18; cx a18, b18;
  unmajority a16, b17, a17;
  unmajority a15, b16, a16;
  unmajority a14, b15, a15;
  unmajority a13, b14, a14;
  unmajority a12, b13, a13;
  unmajority a11, b12, a12;
  unmajority a10, b11, a11;
  unmajority a9, b10, a10;
  unmajority a8, b9, a9;
  unmajority a7, b8, a8;
  unmajority a6, b7, a7;
  unmajority a5, b6, a6;
  unmajority a4, b5, a5;
  unmajority a3, b4, a4;
  unmajority a2, b3, a3;
  unmajority a1, b2, a2;
  unmajority c0, b1, a1;
  logical_and a0, b0, c0;
  cx a0, b0;
}

qubit[19] addend;
qubit[19] total;
qubit[1] carry;

add_19
    addend[0], addend[1], addend[2], addend[3], addend[4], addend[5], addend[6], addend[7], addend[8], addend[9],
    addend[10], addend[11], addend[12], addend[13], addend[14], addend[15], addend[16], addend[17], addend[18],
    total[0], total[1], total[2], total[3], total[4], total[5], total[6], total[7], total[8], total[9],
    total[10], total[11], total[12], total[13], total[14], total[15], total[16], total[17], total[18],
    carry[0];
