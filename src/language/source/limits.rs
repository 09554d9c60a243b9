//! The limits on input. `docs/language.md` lists them, and each error names the one that was passed.

/// Bytes in one file.
pub const FILE_BYTES: usize = 128 << 20;
/// Bytes in one certificate file.
pub const CERTIFICATE_BYTES: usize = 256 << 20;
/// Levels of blocks, brackets and operators inside one another.
pub const NESTING: usize = 5_000;
/// The largest numeral.
pub const NUMERAL: u32 = 2_000_000;
/// Elements of one list that is written in a program.
pub const LIST: usize = 2_000_000;
/// Constructors in one type once its aliases are written out. This bounds the wires of every part of it too.
pub const TYPE_SIZE: usize = 1_000_000;
/// Type parameters of one alias or procedure.
pub const TYPE_PARAMETERS: usize = 256;
/// Parts of types built while aliases, polymorphic calls and folds are expanded.
pub const TYPE_WORK: usize = 4_000_000;
/// Core statements that the numerals of one program stand for.
pub const NUMERAL_STATEMENTS: usize = 10_000_000;
/// Tests and leaves that the patterns of one program are compiled to.
pub const DECISIONS: usize = 1_000_000;
/// Instances of polymorphic procedures in one program.
pub const INSTANCES: usize = 20_000;
/// Wire ends in the diagrams of one program: the ports of its nodes, branches and loops, in every instance.
pub const WIRES: usize = 50_000_000;
/// Calls in progress during a run.
pub const CALL_DEPTH: usize = 5_000_000;
/// Parts of one denotation. The paper's term moves a variable past the whole context for each statement.
pub const DENOTATION: usize = 5_000_000;
/// Wires side by side in a term of a Chyp file.
pub const CHYP_WIRES: usize = 100_000;
/// Boxes and wires in a Chyp file and its imports, once every `let` is written out.
pub const CHYP_SIZE: usize = 4_000_000;
/// Imports of a Chyp file, counting each namespace that a file is read into.
pub const CHYP_IMPORTS: usize = 1_000;
/// Files that `import … as` and `instance` read, counting each copy.
pub const COPIES: usize = 10_000;
/// Digits of an angle or a probability as it is written.
pub const DIGITS: usize = 400;
/// Binary digits of the numerators and denominators in an angle or a probability.
pub const NUMBER_BITS: u64 = 4_096;
/// Qubits and bits of an OpenQASM file.
pub const QASM_WIRES: usize = 10_000;
/// Gates and other steps of an OpenQASM file, once its gates, subroutines and `for` loops are written out.
pub const QASM_STEPS: usize = 8_000_000;
/// Files that an OpenQASM file includes, counting each time.
pub const QASM_INCLUDES: usize = 1_000;
/// Parts of a term that is built in code, counting a shared part each time that it occurs.
pub const TERM_PARTS: usize = 10_000_000;
