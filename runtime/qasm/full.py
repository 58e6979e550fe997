"""The reader of record: `openqasm3`'s parser, in ANTLR's fast prediction mode."""

import math
from typing import Any

from antlr4 import CommonTokenStream, InputStream, PredictionMode
from antlr4.error.ErrorListener import ErrorListener
from openqasm3 import ast, parser

from runtime.qasm.builder import Operand, ProgramBuilder
from runtime.qasm.tree import OPERATORS, Expression, Program, QasmError, evaluate, negate

_TOO_LARGE = 10**18


def read_fully(text: str, source: str) -> Program:
    builder = ProgramBuilder(source)
    try:
        tree = syntax_tree(text, source)
        if tree.version is not None and tree.version.partition(".")[0] != "3":
            builder.fail(f"this is OpenQASM {tree.version}, whose gates differ. Begin the file with OPENQASM 3.0;")
        for statement in tree.statements:
            _add(builder, statement)
    except RecursionError:
        builder.fail("an expression or block nests too deeply. Simplify it.")
    return builder.finish()


def syntax_tree(text: str, source: str) -> Any:
    """The `openqasm3.ast.Program` of a text."""

    class Refuse(ErrorListener):  # type: ignore[misc]
        def syntaxError(self, _recognizer: Any, _symbol: Any, line: int, _column: int, message: str, _: Any) -> None:
            raise QasmError(source, line, f"not valid OpenQASM 3 ({message[:120]}). Correct it or rebuild the bundle.")

    def parse_tree(mode: Any) -> Any:
        lexer = parser.qasm3Lexer(InputStream(text))
        grammar = parser.qasm3Parser(CommonTokenStream(lexer))
        grammar._interp.predictionMode = mode
        for stage in (lexer, grammar):
            stage.removeErrorListeners()
            stage.addErrorListener(Refuse())
        return grammar.program()

    try:
        tree = parse_tree(PredictionMode.SLL)
    except QasmError:
        tree = parse_tree(PredictionMode.LL)  # SLL is several times faster, but may refuse a valid program.
    if not tree.statementOrScope():
        raise QasmError(source, 1, "the file holds no statement. Rebuild the bundle.")
    try:
        return parser.QASMNodeVisitor().visitProgram(tree)
    except (parser.QASM3ParsingError, ValueError) as error:
        line = getattr(error, "line", None) or 1
        raise QasmError(source, line, f"not valid OpenQASM 3 ({error}). Correct it or rebuild the bundle.") from None


def _add(builder: ProgramBuilder, statement: Any) -> None:
    builder.line = statement.span.start_line
    if getattr(statement, "annotations", None):
        builder.fail("an annotation may change what a vendor's compiler does. Remove it.")
    match statement:
        case ast.Include(filename="stdgates.inc") | ast.QuantumBarrier():
            pass
        case ast.IODeclaration(io_identifier=ast.IOKeyword.input, type=ast.FloatType(size=size)):
            if size is None or _integer(builder, size) != 64:
                builder.fail("an input of another width than 64 bits rounds its angle. Declare it as input float[64].")
            builder.declare_input(statement.identifier.name)
        case ast.QubitDeclaration():
            builder.declare_qubits(statement.qubit.name, _integer(builder, statement.size))
        case ast.ClassicalDeclaration(type=ast.BitType(), init_expression=None):
            builder.declare_bits(statement.identifier.name, _integer(builder, statement.type.size))
        case ast.QuantumGateDefinition():
            parameters, qubits = ([name.name for name in names] for names in (statement.arguments, statement.qubits))
            builder.open_gate(statement.name.name, parameters, qubits)
            _add_block(builder, statement.body)
        case ast.ForInLoop(set_declaration=ast.RangeDefinition(step=None) as span) if span.start and span.end:
            if not isinstance(statement.type, ast.IntType) or statement.type.size is not None:
                builder.fail("a loop counter of another type or width may wrap round. Write `for int`, with no width.")
            builder.open_repeat(statement.identifier.name, _integer(builder, span.start), _integer(builder, span.end))
            _add_block(builder, statement.block)
        case ast.QuantumGate(duration=None):
            _add_call(builder, statement)
        case ast.QuantumMeasurementStatement() if statement.target:
            builder.measure(_operand(builder, statement.target), _operand(builder, statement.measure.qubit))
        case _:
            builder.fail(f"this {type(statement).__name__} lies outside the bundle's dialect. See docs/bundle.md.")


def _add_block(builder: ProgramBuilder, statements: Any) -> None:
    for statement in statements:
        _add(builder, statement)
    builder.close_block()


def _add_call(builder: ProgramBuilder, statement: Any) -> None:
    controls: tuple[bool, ...] = ()
    inverse = False
    for modifier in statement.modifiers:
        kind = modifier.modifier.name
        if kind == "inv":
            inverse = not inverse
        elif kind in ("ctrl", "negctrl"):
            count = _integer(builder, modifier.argument)
            if not count:
                builder.fail(f"{kind}(0) @ is not valid OpenQASM 3. Remove it.")
            controls += (kind == "ctrl",) * min(count, len(statement.qubits))
        else:
            builder.fail(f"{kind} @ lies outside the bundle's dialect. Write the gate out.")
    arguments = tuple(_expression(builder, argument) for argument in statement.arguments)
    operands = [_operand(builder, qubit) for qubit in statement.qubits]
    builder.call(statement.name.name, arguments, operands, controls, inverse)


def _integer(builder: ProgramBuilder, node: Any) -> int:
    """A size or count, which is 1 where it is left out."""
    if node is not None and not isinstance(node, ast.IntegerLiteral):
        builder.fail("sizes, indices and loop bounds are whole numbers. Write the number out.")
    if node is not None and node.value >= _TOO_LARGE:
        builder.fail("this number may overflow a 64-bit integer. Keep it below 10^18.")
    return 1 if node is None else int(node.value)


def _operand(builder: ProgramBuilder, node: Any) -> Operand:
    match node:
        case ast.Identifier():
            return str(node.name)
        case ast.IndexedIdentifier(indices=[[index]]):
            return node.name.name, _integer(builder, index)
    builder.fail("slices lie outside the bundle's dialect. Name one qubit at a time.")


def _expression(builder: ProgramBuilder, node: Any) -> Expression:
    match node:
        case ast.IntegerLiteral() if node.value < _TOO_LARGE:
            return int(node.value)
        case ast.FloatLiteral() if math.isfinite(node.value):
            return float(node.value)
        case ast.Identifier():
            return builder.name(node.name)
        case ast.UnaryExpression() if node.op.name == "-":
            return negate(_expression(builder, node.expression))
        case ast.BinaryExpression() if node.op.name in OPERATORS:
            left, right = _expression(builder, node.lhs), _expression(builder, node.rhs)
            if node.op.name == "/" and (not isinstance(right, int | float) or not right or _integral(left, right)):
                builder.fail("simulators disagree on this division. Write the angle as a float.")
            if _integral(left, right) and abs(evaluate((node.op.name, left, right), {})) >= _TOO_LARGE:
                builder.fail("this may overflow a 64-bit integer. Write the angle as a float.")
            return node.op.name, left, right
    builder.fail("an angle is made of finite numbers, parameters and + - * /. Write it as a float.")


def _integral(*expressions: Expression) -> bool:
    return all(_integral(*item[1:]) if isinstance(item, tuple) else isinstance(item, int) for item in expressions)
