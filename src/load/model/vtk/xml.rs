//! The XML formats: a dataset in pieces, or a list of other files.

use std::collections::HashMap;

use glam::{DAffine3, DMat3, DVec3};

use super::TimeStep;
use super::cell_types::{CellType, Shape};
use super::dataset::{Cells, DataArray, Dataset, Points, Role};
use super::encoding::{Decoder, Source};
use crate::base::error::{Error, ErrorKind, Result};
use crate::load::model::binary::ScalarType;
use crate::load::model::words::{ParseError, ParseResult, WordReader};
use crate::load::model::xml::{StartTag, each_tag};

const DATASETS: [&str; 5] = ["PolyData", "UnstructuredGrid", "ImageData", "RectilinearGrid", "StructuredGrid"];
const POLYGONAL_LISTS: [&str; 4] = ["Verts", "Lines", "Polys", "Strips"];

#[derive(Default)]
pub(super) struct Document<'a> {
    pub datasets: Vec<Dataset<'a>>,
    /// The other files that it names, as they are written.
    pub references: Vec<TimeStep>,
}

/// A dataset whose cells are still arrays, by the names of their element and their own.
#[derive(Default)]
struct Piece<'a> {
    dataset: Dataset<'a>,
    cell_arrays: HashMap<(String, String), DataArray<'a>>,
    /// The numbers of points and of cells that the piece claims, unless it is a grid.
    claimed: Option<[usize; 2]>,
}

struct Parser<'a, 't> {
    text: &'t str,
    /// The data after the XML, and whether they are raw and not base64.
    appended: (&'a [u8], bool),
    decoder: Decoder,
    /// The map from an image's indices to positions.
    image: Option<DAffine3>,
    /// The arrays that the current list of point or cell data gives a role.
    roles: Vec<(String, Role)>,
    pieces: Vec<Piece<'a>>,
    references: Vec<TimeStep>,
}

pub(super) fn parse(bytes: &[u8]) -> Result<Document<'_>> {
    let find = |bytes: &[u8], text: &str| memchr::memmem::find(bytes, text.as_bytes());
    if find(bytes, "<VTKFile").is_none() {
        return Err(Error::invalid("a VTK file must start with `# vtk DataFile` or `<VTKFile`"));
    }
    // Raw data are not XML, so the text is closed before them.
    let (head, tail) = bytes.split_at(find(bytes, "<AppendedData").unwrap_or(bytes.len()));
    let (tag, data) = tail.split_at(find(tail, "_").map_or(tail.len(), |mark| mark + 1));
    let mut text = String::from_utf8_lossy(head.strip_prefix("\u{feff}".as_bytes()).unwrap_or(head));
    if !tail.is_empty() {
        text.to_mut().push_str("</VTKFile>");
    }
    let mut parser = Parser {
        text: &text,
        appended: (data, find(tag, "base64").is_none()),
        decoder: Decoder { big_endian: false, size_type: ScalarType::U32, compressor: None, unpacked: 0 },
        image: None,
        roles: Vec::new(),
        pieces: Vec::new(),
        references: Vec::new(),
    };
    each_tag(&text, |tag| parser.element(tag)).map_err(|error| error.located(text.as_bytes()))?;
    let datasets = parser.pieces.into_iter().map(Piece::finish).collect::<Result<_>>()?;
    Ok(Document { datasets, references: parser.references })
}

impl<'a> Parser<'a, '_> {
    fn element(&mut self, tag: &StartTag) -> ParseResult<()> {
        match tag.name {
            "VTKFile" => {
                let kind = tag.required("type")?;
                let is_list = ["Collection", "vtkMultiBlockDataSet"].contains(&kind);
                if !(is_list || DATASETS.iter().any(|&known| kind == known || kind.strip_prefix('P') == Some(known))) {
                    return Err(unsupported(tag, format!("the dataset `{kind}` is not supported")));
                }
                self.decoder.big_endian = tag.get("byte_order") == Some("BigEndian");
                self.decoder.size_type = tag.get("header_type").and_then(scalar_type).unwrap_or(ScalarType::U32);
                self.decoder.compressor = tag.text("compressor");
            }
            "ImageData" => {
                let axes =
                    DMat3::from_cols_array(&numbers(tag, "Direction", DMat3::IDENTITY.to_cols_array())?).transpose();
                let spacing = DMat3::from_diagonal(numbers(tag, "Spacing", [1.0; 3])?.into());
                self.image =
                    Some(DAffine3::from_mat3_translation(axes * spacing, numbers(tag, "Origin", [0.0; 3])?.into()));
            }
            "Piece" | "DataSet" if let Some(file) = tag.text("Source").or_else(|| tag.text("file")) => {
                let [time] = numbers(tag, "timestep", [0.0])?;
                self.references.push(TimeStep { time, path: file.replace('\\', "/").into() });
            }
            "Piece" if DATASETS.contains(&tag.parent) => self.pieces.push(self.piece(tag)?),
            "PointData" | "CellData" => {
                let roles =
                    [("Normals", Role::Normals), ("TCoords", Role::TextureCoordinates), ("Scalars", Role::Colors)];
                self.roles = roles.into_iter().filter_map(|(key, role)| Some((tag.text(key)?, role))).collect();
            }
            "DataArray" | "Array" if tag.parent != "FieldData" && tag.get("type") != Some("String") => {
                self.add_array(tag)?;
            }
            _ => {}
        }
        Ok(())
    }

    fn piece(&self, tag: &StartTag) -> ParseResult<Piece<'a>> {
        let mut piece = Piece::default();
        if tag.get("Extent").is_none() {
            let count = |name: &str| tag.index_if_any(&format!("NumberOf{name}")).map(|it| it.unwrap_or(0) as usize);
            let cells = POLYGONAL_LISTS.into_iter().chain(["Cells"]).map(count).sum::<ParseResult<_>>()?;
            return Ok(Piece { claimed: Some([count("Points")?, cells]), ..piece });
        }
        let extent = numbers(tag, "Extent", [0.0; 6])?;
        piece.dataset.grid = Some([0, 2, 4].map(|at| (extent[at + 1] - extent[at] + 1.0) as usize));
        let corner = DAffine3::from_translation(DVec3::new(extent[0], extent[2], extent[4]));
        piece.dataset.points = self.image.map_or(Points::None, |image| Points::Regular(image * corner));
        Ok(piece)
    }

    fn add_array(&mut self, tag: &StartTag) -> ParseResult<()> {
        let mut array = self.array(tag)?;
        array.components = tag.index_if_any("NumberOfComponents")?.unwrap_or(1).max(1) as usize;
        array.name = tag.text("Name").unwrap_or_else(|| "values".into());
        let role = self.roles.iter().find(|(name, _)| *name == array.name).map(|&(_, role)| role);
        array.role =
            role.filter(|&role| role != Role::Colors || array.scalar == ScalarType::U8).unwrap_or(Role::Values);
        let Piece { dataset, cell_arrays, .. } =
            self.pieces.last_mut().ok_or_else(|| tag.error("an array must be in a <Piece>"))?;
        match (tag.parent, &mut dataset.points) {
            ("PointData", _) => dataset.point_data.push(array),
            ("CellData", _) => dataset.cell_data.push(array),
            ("Points", points) => *points = Points::Listed(array),
            ("Coordinates", Points::Rectilinear(axes)) => axes.push(array),
            ("Coordinates", points) => *points = Points::Rectilinear(vec![array]),
            (parent, _) => drop(cell_arrays.insert((parent.to_owned(), array.name.to_ascii_lowercase()), array)),
        }
        Ok(())
    }

    fn array(&mut self, tag: &StartTag) -> ParseResult<DataArray<'a>> {
        let (kind, format) = (tag.required("type")?, tag.get("format").unwrap_or("ascii"));
        let scalar = scalar_type(kind).or((kind == "Bit" && format == "ascii").then_some(ScalarType::U8));
        let scalar = scalar.ok_or_else(|| unsupported(tag, format!("the type `{kind}` is not supported")))?;
        let (text, start) = (self.text.as_bytes(), tag.span.end + 1);
        // An empty tag ends in a slash, and has no content.
        let length = if text[tag.span.end] == b'/' { Some(0) } else { memchr::memchr(b'<', &text[start..]) };
        let text = &text[..length.map_or(text.len(), |length| start + length)];
        let source = match format {
            "ascii" => {
                let mut words = WordReader::new(text);
                words.advance(start);
                return DataArray::of_text(&mut words, usize::MAX, scalar);
            }
            "binary" if text[start..].trim_ascii().is_empty() => {
                return Ok(DataArray::new(Vec::new().into(), scalar, false));
            }
            "binary" => Source::Base64(&text[start..], Vec::new()),
            "appended" => {
                let (data, is_raw) = self.appended;
                let data = data.get(tag.number("offset")? as usize..).unwrap_or_default();
                if is_raw { Source::Raw(data) } else { Source::Base64(data, Vec::new()) }
            }
            other => return Err(unsupported(tag, format!("the format `{other}` is not supported"))),
        };
        let bytes = self.decoder.array(source).map_err(|error| ParseError { error, span: Some(tag.span.clone()) })?;
        Ok(DataArray::new(bytes, scalar, self.decoder.big_endian))
    }
}

impl<'a> Piece<'a> {
    fn finish(mut self) -> Result<Dataset<'a>> {
        self.dataset.cells = if let Some(types) = self.cell_arrays.get(&("Cells".into(), "types".into())) {
            let types = types.indices()?.into_iter().map(|kind| kind.min(255) as u8).collect();
            self.with_polyhedra(Cells { types, ..self.cells("Cells", "offsets", "connectivity")? })?
        } else {
            let [a, b, c, d] = POLYGONAL_LISTS.map(|list| self.cells(list, "offsets", "connectivity"));
            Cells::of_polygonal(&[a?, b?, c?, d?])
        };
        match (self.claimed, [self.dataset.point_count(), self.dataset.cell_count()]) {
            (Some(claimed @ [points, cells]), held) if claimed != held => Err(Error::invalid(format!(
                "a piece claims {points} points and {cells} cells, but holds {} and {}",
                held[0], held[1]
            ))),
            _ => Ok(self.dataset),
        }
    }

    fn array(&self, parent: &str, name: &str) -> Option<&DataArray<'a>> {
        self.cell_arrays.get(&(parent.to_owned(), name.to_owned()))
    }

    /// The lists of numbers that two arrays give, which may be missing.
    fn cells(&self, parent: &str, ends: &str, numbers: &str) -> Result<Cells> {
        let indices = |name| self.array(parent, name).map_or(Ok(Vec::new()), DataArray::indices);
        Cells::new(indices(ends)?, indices(numbers)?)
    }

    /// The cells, with each polyhedron as its faces. Files have those in one of two forms.
    fn with_polyhedra(&self, cells: Cells) -> Result<Cells> {
        let is_polyhedron = |&kind: &u8| CellType::of(kind).is_some_and(|it| it.shape == Shape::Polyhedron);
        if !cells.types.iter().any(is_polyhedron) || cells.types.len() != cells.ends.len() {
            return Ok(cells);
        }
        let stream = self.array("Cells", "faces").map(DataArray::indices).transpose()?;
        let faces = self.cells("Cells", "face_offsets", "face_connectivity")?;
        let faces_of = self.cells("Cells", "polyhedron_offsets", "polyhedron_to_faces")?;
        let (mut all, mut rest) = (Cells::default(), stream.as_deref().unwrap_or_default());
        for (cell, kind) in cells.types.iter().enumerate() {
            let mut listed = || {
                if stream.is_some() {
                    let end = (0..*rest.first()?).try_fold(1, |at, _| Some(at + 1 + *rest.get(at)? as usize))?;
                    return rest.split_off(..end).map(<[u32]>::to_vec);
                }
                let own = (cell < faces_of.ends.len()).then(|| faces_of.get(cell))?;
                let mut list = vec![own.len() as u32];
                for &face in own {
                    // No face belongs to more than two cells.
                    let fits = all.points.len() + list.len() <= 2 * (cells.points.len() + 2 * faces.points.len());
                    let corners = ((face as usize) < faces.ends.len() && fits).then(|| faces.get(face as usize))?;
                    list.extend([corners.len() as u32].iter().chain(corners));
                }
                Some(list)
            };
            if is_polyhedron(kind) {
                let list = listed()
                    .ok_or_else(|| Error::invalid(format!("cell {cell} is a polyhedron that lacks its faces")))?;
                all.push(*kind, &list);
            } else {
                all.push(*kind, cells.get(cell));
            }
        }
        Ok(all)
    }
}

/// The numbers of an attribute, or `default` if it is missing or empty.
fn numbers<const N: usize>(tag: &StartTag, name: &str, default: [f64; N]) -> ParseResult<[f64; N]> {
    match &tag.list(name, StartTag::parse_number)?[..] {
        [] => Ok(default),
        list => list.try_into().map_err(|_| tag.error(format!("`{name}` needs {N} numbers"))),
    }
}

fn unsupported(tag: &StartTag, message: String) -> ParseError {
    ParseError { error: Error::new(ErrorKind::Unsupported, message), span: Some(tag.span.clone()) }
}

fn scalar_type(name: &str) -> Option<ScalarType> {
    Some(match name {
        "Int8" | "Char" => ScalarType::I8,
        "UInt8" => ScalarType::U8,
        "Int16" => ScalarType::I16,
        "UInt16" => ScalarType::U16,
        "Int32" => ScalarType::I32,
        "UInt32" => ScalarType::U32,
        "Int64" => ScalarType::I64,
        "UInt64" => ScalarType::U64,
        "Float32" => ScalarType::F32,
        "Float64" => ScalarType::F64,
        _ => return None,
    })
}
