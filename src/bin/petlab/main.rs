fn main() {
    let reports = std::env::args().any(|argument| argument == "--reports");
    println!("{:#}", if reports { petlab::report_schema() } else { petlab::schema() });
}
