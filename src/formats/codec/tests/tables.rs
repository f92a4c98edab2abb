use super::{Memory, as_saved, open};
use crate::formats::FileOptions;
use crate::formats::codec::refusal::Ask;
use crate::formats::reference::Decimal;
use crate::formats::text::csv_cell;

#[test]
fn a_matrix_reads_the_same_however_it_was_saved() {
    for text in [
        "1.5,2,-3\n4,1250.25,0\n",
        "1,5;2;-3\n4;1250,25;0",
        "sep=;\n1,5;2;\u{2212}3\n4;1.250,25;0\n",
        "1,5\t2\t-3\n4\t1 250,25\t0\n",
        "  1.5e0   2   -3\n  4   1.25025E+3   0\n",
        "\"1,5\",\"2\",\"-3\"\n\"4\",\"1250,25\",\"0\"\n",
        "1.5,2,-3\n4,\"1,250.25\",0\n",
        "Activité, slice 3\n\nA,B,C\n1.5,2,-3,\n,,\n\n4,1250.25,0,\n\nExported today\n",
        "Scan,2024,\n1.5,2,-3\n4,1250.25,0\n",
        "# from savetxt\n1.5, 2, -3\n4, 1250.25, 0\n",
        ",0,1,2\n0,1.5,2,-3\n1,4,1250.25,0\n",
        "\"\",\"V1\",\"V2\",\"V3\"\n\"1\",1.5,2,-3\n\"2\",4,1250.25,0\n",
        "1.5,2,-3,checked\n4,1250.25,0,new\n",
        "top,1.5,2,-3\nbottom,4,1250.25,0\n",
    ] {
        for bytes in as_saved(text) {
            let table = open(bytes).unwrap_or_else(|refusal| panic!("{text:?}: {refusal:?}"));
            assert_eq!(table.shape, [2, 3], "{text:?}");
            assert_eq!(table.values, [1.5, 2.0, -3.0, 4.0, 1250.25, 0.0], "{text:?}");
        }
    }
}

#[test]
fn a_doubtful_mark_is_asked_about() {
    let files = Memory::default().with("a", "1,250\t2\n3\t4,500\n");
    assert_eq!(files.open("a").unwrap_err().ask, Some(Ask::Decimal));
    for (decimal, first) in [(Decimal::Point, 1250.0), (Decimal::Comma, 1.25)] {
        let options = FileOptions { file: "a".into(), decimal: Some(decimal), ..FileOptions::default() };
        assert_eq!(crate::formats::codec::read(&files, &options).unwrap().values[0], first);
    }
}

#[test]
fn a_damaged_table_names_its_line() {
    for text in [
        "1,2,3\n4,5\n6,7,8\n",
        "1,2,3\n4,x,6\n7,8,9\n",
        "1,2,3\n4,,6\n",
        "1,2\n3,#N/A\n",
        "1,2,3\n4",
        "1,2,3\n#DIV/0!,5,6\n7,8,9\n",
    ] {
        assert!(open(text).unwrap_err().problem.contains("Line 2"), "{text:?}");
    }
}

#[test]
fn formulas_stay_text() {
    assert_eq!(csv_cell("=SUM(A1)"), "\"'=SUM(A1)\"");
    assert_eq!(csv_cell("a \"b\", c"), "\"a \"\"b\"\", c\"");
    assert_eq!(csv_cell("lesion"), "lesion");
}
