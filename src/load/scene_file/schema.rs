//! The JSON Schema of scene files, for completion in editors.

use serde_json::{Map, Value as Json, json};

use super::keys::{DATA, Section, VARS};
use super::kinds::ROOT;
use super::parsers::{ValueParser, VariableValue};

/// The schema, as indented JSON with a final newline.
pub(crate) fn schema() -> String {
    let mut schema = json!({
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": "rastr scene",
    });
    for (name, value) in table(&ROOT).as_object().into_iter().flatten() {
        schema[name] = value.clone();
    }
    format!("{schema:#}\n")
}

fn table(section: &Section) -> Json {
    let mut properties = Map::new();
    for key in section.keys() {
        let mut schema = key.parser.schema();
        schema["description"] = format!("{}\n\n{} = {}", key.about, key.name, key.example).into();
        properties.insert(key.name.into(), schema);
    }
    for inner in section.sections {
        let schema = if inner.repeats {
            json!({ "description": inner.about, "type": "array", "items": table(inner) })
        } else if inner.name == VARS.name {
            let names = json!({ "pattern": "^[A-Za-z][A-Za-z0-9_]*$", "not": { "const": "t" } });
            json!({ "description": inner.about, "type": "object", "propertyNames": names, "additionalProperties": VariableValue::ANY.schema() })
        } else if inner.name == DATA.name {
            json!({ "description": inner.about, "type": "object", "additionalProperties": { "type": "string" } })
        } else {
            table(inner)
        };
        properties.insert(inner.name.into(), schema);
    }
    json!({
        "description": section.about,
        "type": "object",
        "properties": properties,
        "additionalProperties": false,
    })
}
