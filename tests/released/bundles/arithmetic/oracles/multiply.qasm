OPENQASM 3.0;
include "stdgates.inc";

// Tailshare: the oracle `multiply_10_by_17_to_18_drop_10`, applied once to all-zero qubits.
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
// Qubits: 48, each register with its lowest bit first. The names inside gates are in brackets.
//   left[10]             a (a0, ...)
//   right[17]            b (b0, ...)
//   product[18]          0, and then the product (m0, ...)
//   signs[2]             copies of b's sign; clean (e0, ...)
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

// U_add: |a>|b> -> |a>|a + b mod 2^8>. Exact; an overflow wraps. The carry starts and ends at 0.
gate add_8 a0, a1, a2, a3, a4, a5, a6, a7, b0, b1, b2, b3, b4, b5, b6, b7, c0 {
  logical_and a0, b0, c0;
  majority c0, b1, a1;
  majority a1, b2, a2;
  majority a2, b3, a3;
  majority a3, b4, a4;
  majority a4, b5, a5;
  majority a5, b6, a6;
  cx a6, b7; cx a7, b7;
  unmajority a5, b6, a6;
  unmajority a4, b5, a5;
  unmajority a3, b4, a4;
  unmajority a2, b3, a3;
  unmajority a1, b2, a2;
  unmajority c0, b1, a1;
  logical_and a0, b0, c0;
  cx a0, b0;
}

// U_add: |a>|b> -> |a>|a + b mod 2^9>. Exact; an overflow wraps. The carry starts and ends at 0.
gate add_9 a0, a1, a2, a3, a4, a5, a6, a7, a8, b0, b1, b2, b3, b4, b5, b6, b7, b8, c0 {
  logical_and a0, b0, c0;
  majority c0, b1, a1;
  majority a1, b2, a2;
  majority a2, b3, a3;
  majority a3, b4, a4;
  majority a4, b5, a5;
  majority a5, b6, a6;
  majority a6, b7, a7;
  cx a7, b8; cx a8, b8;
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

// U_add: |a>|b> -> |a>|a + b mod 2^10>. Exact; an overflow wraps. The carry starts and ends at 0.
gate add_10 a0, a1, a2, a3, a4, a5, a6, a7, a8, a9, b0, b1, b2, b3, b4, b5, b6, b7, b8, b9, c0 {
  logical_and a0, b0, c0;
  majority c0, b1, a1;
  majority a1, b2, a2;
  majority a2, b3, a3;
  majority a3, b4, a4;
  majority a4, b5, a5;
  majority a5, b6, a6;
  majority a6, b7, a7;
  majority a7, b8, a8;
  cx a8, b9; cx a9, b9;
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

// U_add: |a>|b> -> |a>|a + b mod 2^11>. Exact; an overflow wraps. The carry starts and ends at 0.
gate add_11
    a0, a1, a2, a3, a4, a5, a6, a7, a8, a9, a10, b0, b1, b2, b3, b4, b5, b6, b7, b8, b9, b10, c0 {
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
  cx a9, b10; cx a10, b10;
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

// U_add: |a>|b> -> |a>|a + b mod 2^12>. Exact; an overflow wraps. The carry starts and ends at 0.
gate add_12
    a0, a1, a2, a3, a4, a5, a6, a7, a8, a9, a10, a11, b0, b1, b2, b3, b4, b5, b6, b7, b8, b9, b10, b11, c0 {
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
  cx a10, b11; cx a11, b11;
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

// U_add: |a>|b> -> |a>|a + b mod 2^13>. Exact; an overflow wraps. The carry starts and ends at 0.
gate add_13
    a0, a1, a2, a3, a4, a5, a6, a7, a8, a9, a10, a11, a12, b0, b1, b2, b3, b4, b5, b6, b7, b8, b9, b10, b11, b12,
    c0 {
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
  cx a11, b12; cx a12, b12;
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

// U_add: |a>|b> -> |a>|a + b mod 2^14>. Exact; an overflow wraps. The carry starts and ends at 0.
gate add_14
    a0, a1, a2, a3, a4, a5, a6, a7, a8, a9, a10, a11, a12, a13,
    b0, b1, b2, b3, b4, b5, b6, b7, b8, b9, b10, b11, b12, b13, c0 {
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
  cx a12, b13; cx a13, b13;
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

// U_add: |a>|b> -> |a>|a + b mod 2^15>. Exact; an overflow wraps. The carry starts and ends at 0.
gate add_15
    a0, a1, a2, a3, a4, a5, a6, a7, a8, a9, a10, a11, a12, a13, a14,
    b0, b1, b2, b3, b4, b5, b6, b7, b8, b9, b10, b11, b12, b13, b14, c0 {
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
  cx a13, b14; cx a14, b14;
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

// U_add: |a>|b> -> |a>|a + b mod 2^16>. Exact; an overflow wraps. The carry starts and ends at 0.
gate add_16
    a0, a1, a2, a3, a4, a5, a6, a7, a8, a9, a10, a11, a12, a13, a14, a15,
    b0, b1, b2, b3, b4, b5, b6, b7, b8, b9, b10, b11, b12, b13, b14, b15, c0 {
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
  cx a14, b15; cx a15, b15;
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

// U_add: |a>|b> -> |a>|a + b mod 2^17>. Exact; an overflow wraps. The carry starts and ends at 0.
gate add_17
    a0, a1, a2, a3, a4, a5, a6, a7, a8, a9, a10, a11, a12, a13, a14, a15, a16,
    b0, b1, b2, b3, b4, b5, b6, b7, b8, b9, b10, b11, b12, b13, b14, b15, b16, c0 {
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
  cx a15, b16; cx a16, b16;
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

// U_mul: |a>|b>|0> -> |a>|b>|a b / 2^10 mod 2^18>, in two's complement. Off by less than 10; an overflow wraps.
// It starts from (a0 - 1) b. Each later bit of a adds or subtracts a shifted b: inverting the sum around an adder
// reverses it. The sign's copies and the carry start and end at 0.
gate multiply_10_by_17_to_18_drop_10
    a0, a1, a2, a3, a4, a5, a6, a7, a8, a9,
    b0, b1, b2, b3, b4, b5, b6, b7, b8, b9, b10, b11, b12, b13, b14, b15, b16,
    m0, m1, m2, m3, m4, m5, m6, m7, m8, m9, m10, m11, m12, m13, m14, m15, m16, m17, e0, e1, c0 {
  cx b16, e0; cx b16, e1;
  ccx a0, b10, m0;
  ccx a0, b11, m1;
  ccx a0, b12, m2;
  ccx a0, b13, m3;
  ccx a0, b14, m4;
  ccx a0, b15, m5;
  ccx a0, b16, m6;
  cx m6, m7;
  inv @ add_8 b10, b11, b12, b13, b14, b15, b16, e0, m0, m1, m2, m3, m4, m5, m6, m7, c0;
  cx m7, m8;
  cx a1, m0; cx a1, m1; cx a1, m2; cx a1, m3; cx a1, m4; cx a1, m5; cx a1, m6; cx a1, m7; cx a1, m8;
  inv @ add_9 b10, b11, b12, b13, b14, b15, b16, e0, e1, m0, m1, m2, m3, m4, m5, m6, m7, m8, c0;
  cx a1, m0; cx a1, m1; cx a1, m2; cx a1, m3; cx a1, m4; cx a1, m5; cx a1, m6; cx a1, m7; cx a1, m8;
  cx m8, m9;
  cx a2, m0; cx a2, m1; cx a2, m2; cx a2, m3; cx a2, m4; cx a2, m5; cx a2, m6; cx a2, m7; cx a2, m8; cx a2, m9;
  inv @ add_10
    b9, b10, b11, b12, b13, b14, b15, b16, e0, e1, m0, m1, m2, m3, m4, m5, m6, m7, m8, m9, c0;
  cx a2, m0; cx a2, m1; cx a2, m2; cx a2, m3; cx a2, m4; cx a2, m5; cx a2, m6; cx a2, m7; cx a2, m8; cx a2, m9;
  cx m9, m10;
  cx a3, m0; cx a3, m1; cx a3, m2; cx a3, m3; cx a3, m4; cx a3, m5; cx a3, m6; cx a3, m7; cx a3, m8; cx a3, m9; cx a3, m10;
  inv @ add_11
    b8, b9, b10, b11, b12, b13, b14, b15, b16, e0, e1, m0, m1, m2, m3, m4, m5, m6, m7, m8, m9, m10, c0;
  cx a3, m0; cx a3, m1; cx a3, m2; cx a3, m3; cx a3, m4; cx a3, m5; cx a3, m6; cx a3, m7; cx a3, m8; cx a3, m9; cx a3, m10;
  cx m10, m11;
  cx a4, m0; cx a4, m1; cx a4, m2; cx a4, m3; cx a4, m4; cx a4, m5; cx a4, m6; cx a4, m7; cx a4, m8; cx a4, m9; cx a4, m10; cx a4, m11;
  inv @ add_12
    b7, b8, b9, b10, b11, b12, b13, b14, b15, b16, e0, e1, m0, m1, m2, m3, m4, m5, m6, m7, m8, m9, m10, m11, c0;
  cx a4, m0; cx a4, m1; cx a4, m2; cx a4, m3; cx a4, m4; cx a4, m5; cx a4, m6; cx a4, m7; cx a4, m8; cx a4, m9; cx a4, m10; cx a4, m11;
  cx m11, m12;
  cx a5, m0; cx a5, m1; cx a5, m2; cx a5, m3; cx a5, m4; cx a5, m5; cx a5, m6; cx a5, m7; cx a5, m8; cx a5, m9; cx a5, m10; cx a5, m11; cx a5, m12;
  inv @ add_13
    b6, b7, b8, b9, b10, b11, b12, b13, b14, b15, b16, e0, e1,
    m0, m1, m2, m3, m4, m5, m6, m7, m8, m9, m10, m11, m12, c0;
  cx a5, m0; cx a5, m1; cx a5, m2; cx a5, m3; cx a5, m4; cx a5, m5; cx a5, m6; cx a5, m7; cx a5, m8; cx a5, m9; cx a5, m10; cx a5, m11; cx a5, m12;
  cx m12, m13;
  cx a6, m0; cx a6, m1; cx a6, m2; cx a6, m3; cx a6, m4; cx a6, m5; cx a6, m6; cx a6, m7; cx a6, m8; cx a6, m9; cx a6, m10; cx a6, m11; cx a6, m12; cx a6, m13;
  inv @ add_14
    b5, b6, b7, b8, b9, b10, b11, b12, b13, b14, b15, b16, e0, e1,
    m0, m1, m2, m3, m4, m5, m6, m7, m8, m9, m10, m11, m12, m13, c0;
  cx a6, m0; cx a6, m1; cx a6, m2; cx a6, m3; cx a6, m4; cx a6, m5; cx a6, m6; cx a6, m7; cx a6, m8; cx a6, m9; cx a6, m10; cx a6, m11; cx a6, m12; cx a6, m13;
  cx m13, m14;
  cx a7, m0; cx a7, m1; cx a7, m2; cx a7, m3; cx a7, m4; cx a7, m5; cx a7, m6; cx a7, m7; cx a7, m8; cx a7, m9; cx a7, m10; cx a7, m11; cx a7, m12; cx a7, m13; cx a7, m14;
  inv @ add_15
    b4, b5, b6, b7, b8, b9, b10, b11, b12, b13, b14, b15, b16, e0, e1,
    m0, m1, m2, m3, m4, m5, m6, m7, m8, m9, m10, m11, m12, m13, m14, c0;
  cx a7, m0; cx a7, m1; cx a7, m2; cx a7, m3; cx a7, m4; cx a7, m5; cx a7, m6; cx a7, m7; cx a7, m8; cx a7, m9; cx a7, m10; cx a7, m11; cx a7, m12; cx a7, m13; cx a7, m14;
  cx m14, m15;
  cx a8, m0; cx a8, m1; cx a8, m2; cx a8, m3; cx a8, m4; cx a8, m5; cx a8, m6; cx a8, m7; cx a8, m8; cx a8, m9; cx a8, m10; cx a8, m11; cx a8, m12; cx a8, m13; cx a8, m14; cx a8, m15;
  inv @ add_16
    b3, b4, b5, b6, b7, b8, b9, b10, b11, b12, b13, b14, b15, b16, e0, e1,
    m0, m1, m2, m3, m4, m5, m6, m7, m8, m9, m10, m11, m12, m13, m14, m15, c0;
  cx a8, m0; cx a8, m1; cx a8, m2; cx a8, m3; cx a8, m4; cx a8, m5; cx a8, m6; cx a8, m7; cx a8, m8; cx a8, m9; cx a8, m10; cx a8, m11; cx a8, m12; cx a8, m13; cx a8, m14; cx a8, m15;
  cx m15, m16;
  cx a9, m0; cx a9, m1; cx a9, m2; cx a9, m3; cx a9, m4; cx a9, m5; cx a9, m6; cx a9, m7; cx a9, m8; cx a9, m9; cx a9, m10; cx a9, m11; cx a9, m12; cx a9, m13; cx a9, m14; cx a9, m15; cx a9, m16;
  add_17
    b2, b3, b4, b5, b6, b7, b8, b9, b10, b11, b12, b13, b14, b15, b16, e0, e1,
    m0, m1, m2, m3, m4, m5, m6, m7, m8, m9, m10, m11, m12, m13, m14, m15, m16, c0;
  cx a9, m0; cx a9, m1; cx a9, m2; cx a9, m3; cx a9, m4; cx a9, m5; cx a9, m6; cx a9, m7; cx a9, m8; cx a9, m9; cx a9, m10; cx a9, m11; cx a9, m12; cx a9, m13; cx a9, m14; cx a9, m15; cx a9, m16;
  cx m16, m17;
  cx b16, e0; cx b16, e1;
}

qubit[10] left;
qubit[17] right;
qubit[18] product;
qubit[2] signs;
qubit[1] carry;

multiply_10_by_17_to_18_drop_10
    left[0], left[1], left[2], left[3], left[4], left[5], left[6], left[7], left[8], left[9],
    right[0], right[1], right[2], right[3], right[4], right[5], right[6], right[7], right[8], right[9],
    right[10], right[11], right[12], right[13], right[14], right[15], right[16],
    product[0], product[1], product[2], product[3], product[4], product[5], product[6], product[7], product[8],
    product[9], product[10], product[11], product[12], product[13], product[14], product[15], product[16],
    product[17],
    signs[0], signs[1], carry[0];
