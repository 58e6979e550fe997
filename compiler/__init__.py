"""Compile a credit portfolio into OpenQASM 3 programs."""

from runtime.support.moved import keep_old_names

keep_old_names(
    {
        "compiler.bundle_writer": "runtime.bundle.writer",
        "compiler.render": "compiler.circuit.render",
        "compiler.oracles.base": "compiler.circuit.oracle",
        "compiler.oracles.registers": "compiler.circuit.registers",
    }
)
