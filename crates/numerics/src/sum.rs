/// A sum whose rounding error does not grow with the number of terms (Neumaier's method).
pub fn compensated_sum(terms: impl IntoIterator<Item = f64>) -> f64 {
    let (mut sum, mut lost) = (0.0_f64, 0.0);
    for term in terms {
        let next = sum + term;
        lost += if sum.abs() >= term.abs() {
            (sum - next) + term
        } else {
            (term - next) + sum
        };
        sum = next;
    }
    // The correction to an infinite sum is NaN.
    if sum.is_finite() { sum + lost } else { sum }
}
