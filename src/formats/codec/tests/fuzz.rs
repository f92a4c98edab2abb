//! Mutated files must read to finite values that fill their shape, or be refused.
//! Set PETLAB_FUZZ to a number of rounds for a longer search.

use std::panic::catch_unwind;

use super::{Memory, image, sinogram};
use crate::formats::{FileOptions, Info};
use crate::random::Random;
use crate::testing::{random, shared_data};

const WORDS: [&str; 16] = [
    "0",
    "-1",
    "1",
    "2",
    "99999999",
    "4294967296",
    "1e308",
    "1e-320",
    "nan",
    "{}",
    "{1,1,1}",
    "\"",
    ";",
    "\n",
    "é",
    "\\\n",
];
const NUMBERS: [u32; 8] = [0, 1, 2, 0xffff, 0x7fff_ffff, 0xffff_ffff, 0x7fc0_0000, 0x7f7f_ffff];

fn mutate(bytes: &mut Vec<u8>, random: &mut Random) {
    // Headers come first, and matter most.
    let reach = [64, 400, 2000, usize::MAX][random.below(4)];
    let at = random.below(bytes.len().min(reach));
    let end = |len: usize| (at + len).min(bytes.len());
    let (range, new): (_, Vec<u8>) = match random.below(8) {
        0 => (at..end(1), vec![random.below(256) as u8]),
        1 => (at..end(1 + random.below(40)), Vec::new()),
        2 => (at..at, bytes[at..end(random.below(80))].to_vec()),
        3 | 4 => (at & !1..end(4 - at % 2), NUMBERS[random.below(NUMBERS.len())].to_le_bytes().into()),
        _ => {
            let start = (at..bytes.len()).find(|&index| bytes[index].is_ascii_digit()).unwrap_or(at);
            let digits = bytes[start..].iter().take_while(|byte| byte.is_ascii_digit()).count();
            (start..start + digits, WORDS[random.below(WORDS.len())].into())
        }
    };
    bytes.splice(range, new);
}

fn fuzz(name: &str, files: Memory, variable: Option<&str>) {
    let options =
        FileOptions { file: name.into(), variable: variable.map(Into::into), ..FileOptions::default() };
    crate::formats::codec::read(&files, &options).expect("the seed is readable");
    let rounds = std::env::var("PETLAB_FUZZ").map_or(1500, |rounds| rounds.parse().unwrap());
    for seed in 0..rounds {
        let (mut random, mut bytes) = (random(seed), files.0[name].clone());
        (0..=random.below(3)).for_each(|_| mutate(&mut bytes, &mut random));
        let files = files.clone().with(name, bytes);
        let check = || {
            let Ok(dataset) = crate::formats::codec::read(&files, &options) else { return };
            assert_eq!(dataset.values.len(), dataset.shape.iter().product::<usize>());
            assert!(dataset.values.iter().all(|value| value.is_finite()));
            let Ok(dataset) = dataset.adjusted(&options) else { return };
            assert!(Info::of(&dataset).sum.is_finite());
            for name in ["a.hv", "a.nii", "a.csv"] {
                let _refused_or_not = crate::formats::codec::write(name, &dataset);
            }
        };
        assert!(catch_unwind(check).is_ok(), "{name} fails with seed {seed}");
    }
}

#[test]
fn our_own_files() {
    for name in ["a.npy", "a.nii", "a.nii.gz", "a.hv", "a.png", "a.csv"] {
        fuzz(name, Memory::written(name, &image()), None);
    }
    fuzz("a.hs", Memory::written("a.hs", &sinogram()), None);
    fuzz("table", Memory::default().with("table", "Title\n;a;b\nr;1,5;\"2\"\ns;1.000,5;4\n"), None);
}

#[test]
#[ignore = "needs the public test data"]
fn other_programs_files() {
    for (name, variable) in [
        ("mat/v4_big_endian.mat", None),
        ("mat/v6_array.mat", Some("a2x2x2")),
        ("mat/v7_array.mat", Some("a2x2")),
        ("npy/data_float64_forder.npz", Some("arr0")),
        ("dicom/ibsi_sts002_pet/000000.dcm", None),
        ("dicom/pydicom/MR_small_RLE.dcm", None),
        ("dicom/pydicom/MR_small_bigendian.dcm", None),
    ] {
        fuzz(name, Memory::default().with(name, std::fs::read(shared_data(name)).unwrap()), variable);
    }
}
