//! One description of each record, from which both its reader and its writer come.

use facetry_base::Result;

use super::{Reader, Writer};

/// A value with a layout in a section's bit stream.
pub(crate) trait Field: Sized {
    fn read(reader: &mut Reader) -> Result<Self>;
    fn write(&self, writer: &mut Writer);

    /// Reads so many in a row.
    fn read_many(reader: &mut Reader, count: usize) -> Result<Vec<Self>> {
        reader.repeat(count, Self::read)
    }
}

/// A record that starts with its type.
pub(crate) trait Tagged {
    const TAG: u32;
}

macro_rules! numbers {
    ($($number:ty: $method:ident),+) => {
        $(impl Field for $number {
            #[inline]
            fn read(reader: &mut Reader) -> Result<Self> {
                reader.$method()
            }

            #[inline]
            fn write(&self, writer: &mut Writer) {
                writer.$method(*self);
            }

            fn read_many(reader: &mut Reader, count: usize) -> Result<Vec<Self>> {
                reader.numbers(count, #[inline(always)] |reader| reader.$method())
            }
        })+
    };
}

numbers!(bool: boolean, u8: character, u32: unsigned, i32: integer, f32: float, f64: double);

/// Two Characters, the low one first.
impl Field for u16 {
    fn read(reader: &mut Reader) -> Result<Self> {
        reader.read().map(Self::from_le_bytes)
    }

    fn write(&self, writer: &mut Writer) {
        writer.write(&self.to_le_bytes());
    }
}

impl<T: Field + Default, const N: usize> Field for [T; N] {
    #[inline]
    fn read(reader: &mut Reader) -> Result<Self> {
        let mut items = std::array::from_fn(|_| T::default());
        for item in &mut items {
            *item = reader.read()?;
        }
        Ok(items)
    }

    fn write(&self, writer: &mut Writer) {
        writer.each(self);
    }
}

/// A count, and that many items.
impl<T: Field> Field for Vec<T> {
    fn read(reader: &mut Reader) -> Result<Self> {
        let count = reader.unsigned()?;
        T::read_many(reader, count as usize)
    }

    fn write(&self, writer: &mut Writer) {
        writer.counted(self);
    }
}

/// A Boolean, and the item if that is true.
impl<T: Field> Field for Option<T> {
    fn read(reader: &mut Reader) -> Result<Self> {
        if reader.boolean()? { reader.read().map(Some) } else { Ok(None) }
    }

    fn write(&self, writer: &mut Writer) {
        writer.boolean(self.is_some());
        self.iter().for_each(|item| writer.write(item));
    }
}

impl<T: Field> Field for Box<T> {
    fn read(reader: &mut Reader) -> Result<Self> {
        reader.read().map(Self::new)
    }

    fn write(&self, writer: &mut Writer) {
        T::write(self, writer);
    }
}

/// Defines a struct whose fields lie in the stream in the order given.
///
/// `field: Type => since 8016` is absent from older files, and `=> when |it| ...` is present only
/// if that holds for the fields before it. Absent fields have their default value.
macro_rules! record {
    ($(
        $(#[$meta:meta])*
        pub struct $name:ident $(= $tag:literal)? {
            $(
                $(#[$field_meta:meta])*
                $field:ident: $type:ty $(=> $kind:ident $condition:expr)?,
            )*
        }
    )+) => {$(
        $(#[$meta])*
        #[derive(Debug, Clone, Default, PartialEq, serde::Serialize)]
        #[non_exhaustive]
        pub struct $name {
            $($(#[$field_meta])* pub $field: $type,)*
        }

        $(impl $crate::stream::Tagged for $name {
            const TAG: u32 = $tag;
        })?

        impl $crate::stream::Field for $name {
            fn read(reader: &mut $crate::stream::Reader) -> facetry_base::Result<Self> {
                $(reader.tag($tag, stringify!($name))?;)?
                let mut record = Self::default();
                $(
                    if $crate::stream::record!(@has $($kind $condition)?; &record, reader) {
                        record.$field = reader.read()?;
                    }
                )*
                Ok(record)
            }

            fn write(&self, writer: &mut $crate::stream::Writer) {
                $(writer.unsigned($tag);)?
                $(
                    if $crate::stream::record!(@has $($kind $condition)?; self, writer) {
                        writer.write(&self.$field);
                    }
                )*
            }
        }
    )+};
    (@has; $record:expr, $stream:ident) => { true };
    (@has since $version:expr; $record:expr, $stream:ident) => { $stream.version >= $version };
    (@has when $holds:expr; $record:expr, $stream:ident) => {{
        let holds: fn(&Self) -> bool = $holds;
        holds($record)
    }};
}

/// Defines a [`record`] that starts with its type, and ends with the fields that the file's schema
/// adds, then with user data if `+ user_data` is given.
macro_rules! entity {
    ($(
        $(#[$meta:meta])*
        pub struct $name:ident = $tag:literal $(+ $user_data:ident)? { $($fields:tt)* }
    )+) => {$(
        $crate::stream::record! {
            $(#[$meta])*
            pub struct $name = $tag {
                $($fields)*
                /// The fields that the file's schema adds.
                #[serde(skip_serializing_if = "crate::record::Extra::is_empty")]
                extra: $crate::record::Extra<$tag>,
                $(
                    /// The private data of the program that wrote it.
                    #[serde(skip_serializing_if = "crate::record::UserData::is_empty")]
                    $user_data: $crate::record::UserData,
                )?
            }
        }
    )+};
}

/// Defines an enum of the entities that may stand in one place, told apart by their types.
macro_rules! choice {
    ($(
        $(#[$meta:meta])*
        pub enum $name:ident { $($variant:ident($type:ty),)+ }
    )+) => {$(
        $(#[$meta])*
        #[derive(Debug, Clone, PartialEq, serde::Serialize)]
        #[serde(tag = "type", rename_all = "snake_case")]
        #[non_exhaustive]
        pub enum $name {
            $(
                #[doc = concat!("See [`", stringify!($type), "`].")]
                $variant(Box<$type>),
            )+
            /// Nothing, or a type that only the file's schema describes.
            Unknown($crate::record::Unknown),
        }

        impl Default for $name {
            fn default() -> Self {
                Self::Unknown(Default::default())
            }
        }

        $(impl From<$type> for $name {
            fn from(entity: $type) -> Self {
                Self::$variant(Box::new(entity))
            }
        })+

        impl $crate::stream::Field for $name {
            fn read(reader: &mut $crate::stream::Reader) -> facetry_base::Result<Self> {
                reader.nested(|reader| match reader.peek_unsigned()? {
                    $(<$type as $crate::stream::Tagged>::TAG => reader.read().map(Self::$variant),)+
                    _ => $crate::record::Unknown::read(reader, stringify!($name)).map(Self::Unknown),
                })
            }

            fn write(&self, writer: &mut $crate::stream::Writer) {
                match self {
                    $(Self::$variant(entity) => writer.write(entity),)+
                    Self::Unknown(entity) => entity.write(writer),
                }
            }
        }
    )+};
}

pub(crate) use {choice, entity, record};
