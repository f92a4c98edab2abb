use serde_json::{Value, json};

use super::header::Header;
use super::projections::describe;
use crate::formats::codec::tests::{Memory, as_saved, sinogram};
use crate::formats::{Dataset, Layout};
use crate::geometry::{Geometry, Grid, ScannerSpec};
use crate::testing::shared_data;

const HEADER: &str = "!INTERFILE :=
name of data file := scan.s
originating system := PRT-1
!number format := signed integer
!number of bytes per pixel := 2
data offset in bytes[1] := 4
image scaling factor[1] := 0.5
matrix axis label [5] := timing positions
!matrix size [5] := 3
matrix axis label [4] := segment
!matrix size [4] := 3
matrix axis label [2] := axial coordinate
!matrix size [2] := {1,2,1}
matrix axis label [3] := view
!matrix size [3] := 2
matrix axis label [1] := tangential coordinate
!matrix size [1] := 4
minimum ring difference per segment := {1,0,-1}
maximum ring difference per segment := {1,0,-1}
number of rings := 2
default bin size (cm) := 0.25
TOF mashing factor := 2
TOF bin order := {0,-1,1}
size of unmashed TOF time bins (ps) := 100
TOF timing resolution (ps) := 400.5
!END OF INTERFILE :=
";

/// Each value is its place in the file.
fn open(header: impl Into<Vec<u8>>) -> Dataset {
    let data: Vec<u8> = (-2..96i16).flat_map(|place| (2 * place).to_be_bytes()).collect();
    Memory::default().with("scan.hs", header).with("scan.s", data).open("scan.hs").unwrap()
}

fn scanner(dataset: &Dataset) -> &ScannerSpec {
    let Layout::Sinogram(scanner) = &dataset.layout else { panic!("this is no sinogram") };
    scanner
}

#[test]
fn segments_views_and_tof_bins_are_brought_into_our_order() {
    let dataset = open(HEADER);
    assert_eq!(dataset.shape, [4, 2, 4, 3]);
    assert_eq!(scanner(&dataset).segments, Some(vec![[0, 0], [-1, -1], [1, 1]]));
    let view = dataset.view();
    // Our TOF bins are STIR's +1, 0 and −1, which this file stores third, first and second.
    assert_eq!([0, 1, 2].map(|tof| view[[3, 0, 0, tof]]), [64.0, 0.0, 32.0]);
    assert_eq!([0, 1, 2, 3].map(|plane| view[[plane, 1, 3, 1]]), [19.0, 23.0, 31.0, 7.0]);
    assert!((scanner(&dataset).tof.flatten().unwrap().bin_mm - 29.9792).abs() < 1e-9);
}

#[test]
fn a_header_reads_the_same_however_it_was_saved() {
    for text in [
        HEADER.to_owned(),
        HEADER.to_uppercase(),
        HEADER.to_lowercase().replace('!', ""),
        HEADER.replace("0.25", "0,25").replace("400.5", "400,5").replace("{1,0,-1}", "{1; 0; -1}"),
        format!("Scan of Zoë\n\n; a remark\n{}", HEADER.replace('\n', "  \n\n")),
        HEADER.replace(" := ", ":=").replace("{1,2,", "{ 1, 2, \\\n"),
        HEADER.replace("number of rings := 2", "\tNumber_of  rings\t:= 2 ; not 16"),
        HEADER.replace("scan.s", "C:\\data\\scan.s"),
    ] {
        as_saved(&text).into_iter().for_each(|bytes| assert_eq!(open(bytes), open(HEADER), "{text}"));
    }
}

#[test]
fn a_written_scanner_reads_back() {
    let (dataset, grid) = (sinogram(), Grid::square(8, 4.0));
    let back = Memory::written("a.hs", &dataset).open("a.hs").unwrap();
    let unstated = ScannerSpec { patient_position: None, ..scanner(&back).clone() };
    assert_eq!(unstated.resolve(&grid), scanner(&dataset).resolve(&grid));
}

#[test]
#[ignore = "needs the public test data"]
fn real_headers_give_their_stated_geometry() {
    let path = shared_data("manifest.json");
    let manifest: Value = serde_json::from_slice(&std::fs::read(&path).unwrap()).unwrap();
    let files = manifest["files"].as_array().unwrap().iter();
    let headers: Vec<_> = files.filter(|entry| entry["file"].as_str().unwrap().ends_with(".hs")).collect();
    assert!(headers.len() >= 8);
    for entry in headers {
        let (name, stated) = (entry["file"].as_str().unwrap(), &entry["geometry"]);
        let text = std::fs::read_to_string(path.with_file_name(name)).unwrap();
        let dataset = describe(&Header::parse(&text)).unwrap().0;
        let (spec, grid) = (scanner(&dataset), Grid::square(8, 4.0));
        let read = json!(spec);
        for (ours, theirs) in [
            ("rings", "rings"),
            ("detectors", "detectors_per_ring"),
            ("ring_spacing_mm", "ring_spacing_mm"),
            ("radius_mm", "effective_ring_radius_mm"),
            ("views", "views"),
            ("radial_bins", "tangential_bins"),
            ("centre_bin", "centre_bin_index"),
            ("radial_mm", "central_bin_mm"),
            ("first_view_deg", "first_view_deg"),
        ] {
            let error = read[ours].as_f64().unwrap() - stated[theirs].as_f64().unwrap();
            assert!(error.abs() < 1e-6, "{name}: {ours} is {}", read[ours]);
        }
        assert_eq!(read["arc_corrected"], stated["arc_corrected"], "{name}");
        let planes: u64 =
            stated["axial_positions"].as_array().unwrap().iter().filter_map(Value::as_u64).sum();
        let shape = Geometry::new(grid, spec.resolve(&grid).unwrap()).sinogram_shape();
        assert_eq!(dataset.shape, shape, "{name}");
        assert_eq!(json!([shape[0], shape[3]]), json!([planes, stated["tof_bins"]]), "{name}");
        if let Some(tof) = spec.tof.flatten() {
            assert!((tof.bin_mm / 0.149_896 - stated["tof_bin_ps"].as_f64().unwrap()).abs() < 1e-3);
            assert_eq!(json!(tof.fwhm_ps), stated["tof_fwhm_ps"]);
        }
    }
}
