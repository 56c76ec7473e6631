//! Runs the programs of a file's schema (clause 9).
//!
//! A program is a tree in prefix order, and every node gives a number. Branches that are not taken
//! are walked without reading, to find their end.

use facetry_base::{Error, Place, Result};

use crate::STANDARD_VERSION;
use crate::record::{Unknown, Value};
use crate::stream::Reader;

const BOOLEAN: u32 = 0;
const DOUBLE: u32 = 1;
const CHARACTER: u32 = 2;
const UNSIGNED: u32 = 3;
const INTEGER: u32 = 4;
const STRING: u32 = 5;
const PARENT_TYPE: u32 = 6;
/// The first of five groups of doubles: two vectors, then extents in one to three dimensions.
const VECTOR_2D: u32 = 7;
const EXTENT_3D: u32 = 11;
const POINTER: u32 = 12;
const SURFACE_POINTER: u32 = 13;
const CURVE_POINTER: u32 = 14;
const FOR: u32 = 15;
const SIMPLE_FOR: u32 = 16;
const IF: u32 = 17;
const ELSE: u32 = 18;
/// Table 329 gives it the number of `ELSE`.
const BLOCK_START: u32 = 19;
const BLOCK_VERSION: u32 = 20;
const BLOCK_END: u32 = 21;
const DECLARE: u32 = 22;
const SET: u32 = 23;
const DECLARE_AND_SET: u32 = 24;
const VARIABLE: u32 = 25;
const CONSTANT: u32 = 26;
const LOOP_COUNTER: u32 = 27;
const CURVE_IS_3D: u32 = 28;
const MULTIPLY: u32 = 29;
const NOT_EQUAL: u32 = 38;
/// Two tokens that Table 329 lacks. Each has one operand, and reads nothing.
const MARKS: [u32; 2] = [39, 40];

/// The first types of curves and of surfaces.
const CURVES: u32 = 10;
const SURFACES: u32 = 75;

const FREE_STEPS: u64 = 1 << 20;
const STEPS_PER_BIT: u64 = 32;
/// The fields that a schema may add to one entity. A bit in the file is 24 bytes in memory.
const MOST_VALUES: usize = 1 << 23;

/// Which version blocks of a program hold fields that are still to be read.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Blocks {
    /// Those after the standard's version, for a type that is known.
    Newer,
    /// All, for a type that is not.
    All,
}

/// Reads the fields that a program describes.
pub(crate) fn run(reader: &mut Reader, tokens: &[u32], blocks: Blocks) -> Result<Vec<Value>> {
    let mut machine = Machine { reader, values: Vec::new(), variables: Vec::new(), counter: 0 };
    machine.program(tokens, blocks)?;
    let values = machine.values;
    if !values.is_empty() {
        reader.job.charge(size_of_val(&values[..]) as u64)?;
    }
    Ok(values)
}

struct Program<'t> {
    rest: &'t [u32],
    blocks: Blocks,
}

struct Machine<'r, 'a> {
    reader: &'r mut Reader<'a>,
    values: Vec<Value>,
    /// The number and value of each variable, the innermost last.
    variables: Vec<(u32, f64)>,
    counter: u32,
}

impl Machine<'_, '_> {
    fn program(&mut self, tokens: &[u32], blocks: Blocks) -> Result<()> {
        let mut program = Program { rest: tokens, blocks };
        while !program.rest.is_empty() {
            self.node(&mut program, true)?;
        }
        Ok(())
    }

    fn token(&mut self, program: &mut Program) -> Result<u32> {
        // A loop that reads nothing must end too, however much there is left to read.
        self.reader.schema_steps += 1;
        if self.reader.schema_steps
            > FREE_STEPS + STEPS_PER_BIT * self.reader.bits.position() as u64
        {
            return Err(self.reader.error("the schema's programs do not end"));
        }
        let token = program.rest.split_off_first().copied();
        token.ok_or_else(|| self.reader.error("a program of the schema ends early"))
    }

    /// Runs one node, or only passes over it if it is not `live`.
    fn node(&mut self, program: &mut Program, live: bool) -> Result<f64> {
        self.reader.descend()?;
        let value = self.evaluate(program, live);
        self.reader.ascend();
        value
    }

    fn evaluate(&mut self, program: &mut Program, live: bool) -> Result<f64> {
        match self.token(program)? {
            token @ (BOOLEAN..=STRING | VECTOR_2D..=EXTENT_3D) if live => return self.data(token),
            BOOLEAN..=STRING | VECTOR_2D..=EXTENT_3D => {}
            token @ (PARENT_TYPE | POINTER) => match (self.token(program)?, live) {
                (entity_type, true) if token == POINTER => self.pointer(entity_type)?,
                (entity_type, true) => self.parent(entity_type)?,
                (_, false) => {}
            },
            SURFACE_POINTER if live => self.pointer(SURFACES)?,
            CURVE_POINTER if live => self.pointer(CURVES)?,
            SURFACE_POINTER | CURVE_POINTER => {}
            FOR => {
                let count = self.node(program, live)?;
                self.repeat(program, if live { count as u32 } else { 0 })?;
            }
            SIMPLE_FOR => {
                let count = if live { self.data(UNSIGNED)? } else { 0.0 };
                self.repeat(program, count as u32)?;
            }
            IF => {
                let holds = self.node(program, live)? != 0.0;
                self.node(program, live && holds)?;
                if let Some(rest) = program.rest.strip_prefix(&[ELSE]) {
                    program.rest = rest;
                    self.node(program, live && !holds)?;
                }
            }
            BLOCK_START => self.block(program, live)?,
            BLOCK_VERSION => {
                let is_new = self.token(program)? > STANDARD_VERSION;
                self.block(program, live && (is_new || program.blocks == Blocks::All))?;
            }
            token @ (DECLARE | SET | DECLARE_AND_SET) => self.assign(token, program, live)?,
            VARIABLE => {
                let name = self.token(program)?;
                return Ok(self.variable(name).map_or(0.0, |value| *value));
            }
            CONSTANT => return self.token(program).map(f64::from),
            LOOP_COUNTER => return Ok(self.counter.into()),
            CURVE_IS_3D => {
                let is_flat = |value: &Value| matches!(value, Value::CurveContent(it) if !it.is_3d);
                return Ok((!self.values.iter().take(1).any(is_flat)).into());
            }
            operator @ MULTIPLY..=NOT_EQUAL => {
                let (a, b) = (self.node(program, live)?, self.node(program, live)?);
                return Ok(operate(operator, a, b));
            }
            token if MARKS.contains(&token) => _ = self.token(program)?,
            token => return Err(self.reader.error(format!("the schema has a bad token {token}"))),
        }
        Ok(0.0)
    }

    fn block(&mut self, program: &mut Program, live: bool) -> Result<()> {
        let outer_variables = self.variables.len();
        while program.rest.first() != Some(&BLOCK_END) {
            self.node(program, live)?;
        }
        self.variables.truncate(outer_variables);
        self.token(program).map(drop)
    }

    fn repeat(&mut self, program: &mut Program, count: u32) -> Result<()> {
        let (body, outer_counter) = (program.rest, self.counter);
        for counter in 0..count.max(1) {
            (program.rest, self.counter) = (body, counter);
            self.node(program, count > 0)?;
            if self.values.len() > MOST_VALUES {
                let cause = format!("a loop of the schema reads more than {MOST_VALUES} values");
                return Err(self.reader.error(cause));
            }
        }
        self.counter = outer_counter;
        Ok(())
    }

    fn variable(&mut self, name: u32) -> Option<&mut f64> {
        self.variables.iter_mut().rfind(|known| known.0 == name).map(|known| &mut known.1)
    }

    fn assign(&mut self, token: u32, program: &mut Program, live: bool) -> Result<()> {
        // Looking a variable up walks the list, so it must stay short.
        const MOST_VARIABLES: usize = 256;
        let name = self.token(program)?;
        let value = if token == DECLARE { 0.0 } else { self.node(program, live)? };
        let is_full = self.variables.len() == MOST_VARIABLES;
        match self.variable(name) {
            _ if !live => {}
            Some(variable) if token == SET || is_full => *variable = value,
            _ if is_full => return Err(self.reader.error("the schema has too many variables")),
            _ => self.variables.push((name, value)),
        }
        Ok(())
    }

    fn data(&mut self, token: u32) -> Result<f64> {
        fn both<T: Copy + Into<f64>>(value: T, wrap: fn(T) -> Value) -> (f64, Value) {
            (value.into(), wrap(value))
        }
        let (number, value) = match token {
            BOOLEAN => both(self.reader.read()?, Value::Boolean),
            DOUBLE => both(self.reader.read()?, Value::Double),
            CHARACTER => both(self.reader.read()?, Value::Character),
            UNSIGNED => both(self.reader.read()?, Value::Unsigned),
            INTEGER => both(self.reader.read()?, Value::Integer),
            STRING => (0.0, Value::Text(self.reader.read()?)),
            _ => {
                for _ in 0..[2, 3, 2, 4, 6][(token - VECTOR_2D) as usize] {
                    self.data(DOUBLE)?;
                }
                return Ok(0.0);
            }
        };
        self.values.push(value);
        Ok(number)
    }

    /// Reads the fields of another type, without its tag.
    fn parent(&mut self, entity_type: u32) -> Result<()> {
        let value = match (entity_type, self.reader.schema.program(entity_type)) {
            (1, _) => Value::RefBase(self.reader.read()?),
            (2, _) => Value::GraphicsBase(self.reader.read()?),
            (3, _) => Value::Base(self.reader.read()?),
            (10 | 11, _) => Value::CurveContent(self.reader.read()?),
            (75 | 76, _) => Value::SurfaceContent(self.reader.read()?),
            (140 | 142, _) => Value::TopologyBase(self.reader.read()?),
            (152, _) => Value::BodyContent(self.reader.read()?),
            (230 | 231, _) => Value::ItemContent(self.reader.read()?),
            (_, Some(tokens)) => return self.program(tokens, Blocks::All),
            (_, None) => {
                let cause = format!("the schema builds on type {entity_type}, and lacks it");
                let place = Place::Bit(self.reader.bits.position() as u64);
                return Err(Error::unsupported(cause).at(place));
            }
        };
        self.values.push(value);
        Ok(())
    }

    /// Reads a whole entity, with its tag.
    fn pointer(&mut self, entity_type: u32) -> Result<()> {
        let value = match entity_type {
            CURVES..SURFACES => Value::Curve(self.reader.read()?),
            SURFACES..140 => Value::Surface(self.reader.read()?),
            142..=151 => Value::Topology(self.reader.read()?),
            230..=240 => Value::Item(self.reader.read()?),
            502 => Value::Markup(self.reader.read()?),
            _ => Value::Entity(Box::new(Unknown::read(self.reader, "entity that is read here")?)),
        };
        self.values.push(value);
        Ok(())
    }
}

fn operate(operator: u32, a: f64, b: f64) -> f64 {
    let are_whole = a.fract() == 0.0 && b.fract() == 0.0;
    match operator - MULTIPLY {
        0 => a * b,
        1 if are_whole => (a / b).trunc(),
        1 => a / b,
        2 => a + b,
        3 => a - b,
        test => [a < b, a <= b, a > b, a >= b, a == b, a != b][test as usize - 4].into(),
    }
}

#[cfg(test)]
mod tests {
    use facetry_base::Job;

    use super::*;
    use crate::record::{Definition, Schema};
    use crate::stream::Writer;

    fn interpret(programs: &[(u32, &[u32])], write: fn(&mut Writer)) -> Result<Vec<Value>> {
        let definition = |&(entity_type, tokens): &(u32, &[u32])| Definition {
            entity_type,
            tokens: tokens.into(),
        };
        let schema = Schema { definitions: programs.iter().map(definition).collect() };
        let mut writer = Writer::new(15216);
        write(&mut writer);
        let (bytes, job) = (writer.into_bytes(), Job::default());
        run(&mut Reader::new(&bytes, &schema, 15216, &job), programs[0].1, Blocks::Newer)
    }

    #[test]
    fn old_blocks_are_passed_over_and_other_types_are_entered() {
        let outer = [19, 39, 1, 20, 8016, 1, 1, 21, 20, 15083, 17, 37, 26, 1, 4, 6, 802, 21, 21];
        let values = interpret(&[(2, &outer), (802, &[19, 20, 15083, 3, 3, 21, 21])], |out| {
            out.integer(1);
            out.each(&[7u32, 9]);
        });
        assert_eq!(values.unwrap(), [Value::Integer(1), Value::Unsigned(7), Value::Unsigned(9)]);
    }

    #[test]
    fn loops_variables_and_branches_decide_what_is_read() {
        // n = read; for i in 0..n + 1 { if i == 0 { a character } else { a Boolean } }
        let program = [19, 24, 5, 3, 15, 31, 25, 5, 26, 1, 17, 37, 27, 26, 0, 2, 18, 0, 21];
        let values = interpret(&[(2, &program)], |out| {
            out.unsigned(1);
            out.character(65);
            out.boolean(true);
        });
        let wanted = [Value::Unsigned(1), Value::Character(65), Value::Boolean(true)];
        assert_eq!(values.unwrap(), wanted);
    }

    #[test]
    fn endless_programs_are_stopped() {
        for program in [&[6, 900][..], &[15, 26, u32::MAX, 19, 21], &[19, 19], &[41]] {
            assert!(interpret(&[(900, program)], |_| {}).is_err());
        }
    }
}
