//! The cheapest way between three places with one stop, by the min-plus product.

fn main() {
    let direct = [0.0, 1.0, 9.0, 1.0, 0.0, 2.0, f64::INFINITY, 2.0, 0.0];
    for row in otrisk_linalg::min_plus(&direct, &direct, 3).chunks(3) {
        println!("{row:?}");
    }
}
