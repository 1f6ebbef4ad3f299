use frechet_prefs::*;
use proptest::prelude::*;

use crate::{assert_near, blend, seeded};

fn vendors() -> [Law; 3] {
    [(100.0, 20.0, 0.1), (120.0, 30.0, 0.2), (90.0, 25.0, 0.0)]
        .map(|(location, scale, shape)| Law::gev(location, scale, shape).unwrap())
}

fn layer() -> Layer {
    Layer::new(200.0, 100.0).unwrap()
}

fn consensus(laws: &[Law], rigidities: &[f64], powers: &[f64]) -> Consensus {
    let penalties: Vec<_> = powers
        .iter()
        .map(|&power| PowerPenalty::new(power).unwrap())
        .collect();
    let party =
        |index: usize| Party::new(&laws[index], rigidities[index], &penalties[index]).unwrap();
    Consensus::new(&(0..laws.len()).map(party).collect::<Vec<_>>(), layer()).unwrap()
}

#[test]
fn both_rigidities_match_the_reference() {
    let plain = consensus(&vendors(), &[1e-4, 2e-4, 1e-4], &[1.0; 3]);
    assert_eq!(plain.models.weights().as_slice(), [0.25, 0.5, 0.25]);
    assert_near(plain.agreement_probability, 0.82115565, 1e-8);
    let loss = layer().loss(&plain.models).unwrap();
    assert_near(loss.expected_loss, 0.02192112, 1e-8);
    assert_near(loss.first_loss_probability, 0.05540722, 1e-8);
    assert_near(loss.conditional_expected_loss, 0.39563648, 1e-8);
    assert_near(SpreadModel::default().spread(&loss), 0.10047527, 1e-8);
    assert_near(
        SpreadModel::linear(0.02, 2.0).unwrap().spread(&loss),
        0.06384224,
        2e-8,
    );

    let steep = consensus(&vendors(), &[1e-7, 2e-7, 1e-7], &[2.0; 3]);
    for (found, expected) in steep
        .models
        .weights()
        .iter()
        .zip([0.169277, 0.504214, 0.326509])
    {
        assert_near(*found, expected, 1e-6);
    }
    assert_near(steep.agreement_probability, 0.90296930, 1e-8);
    assert_near(
        layer().loss(&steep.models).unwrap().expected_loss,
        0.02184778,
        1e-8,
    );
}

#[test]
fn tails_without_a_variance_or_a_mean_are_compared_below_the_top_of_the_layer() {
    // The Pareto quantile is 100 / (1 - s), which reaches 300 at s = 2/3.
    let laws = [
        Law::pareto(100.0, 100.0, 1.0).unwrap(),
        Law::normal(0.0, 0.0).unwrap(),
    ];
    let found = consensus(&laws, &[1e-5, 1e-5], &[1.0; 2]);
    assert!(found.capped);
    assert_near(found.distances[0], 0.5 * (2e4f64 + 3e4).sqrt(), 1e-8);
    let loss = layer().loss(&found.models).unwrap();
    assert_near(loss.first_loss_probability, 0.25, 1e-13);
    assert_near(loss.expected_loss, 0.5 * 1.5f64.ln(), 1e-12);
    assert_near(loss.exhaustion_probability, 1.0 / 6.0, 1e-13);
}

#[test]
fn a_loss_equal_to_the_attachment_is_no_trigger() {
    let loss = layer()
        .loss(&Law::sample(&[0.0, 200.0, 250.0, 300.0]).unwrap())
        .unwrap();
    assert_near(loss.first_loss_probability, 0.5, 1e-14);
    assert_near(loss.expected_loss, 0.375, 1e-14);
    assert_near(loss.exhaustion_probability, 0.25, 1e-14);
}

#[test]
fn models_that_agree_or_lie_on_a_line_still_settle() {
    let same = [vendors()[0].clone(), vendors()[0].clone()];
    assert_eq!(
        consensus(&same, &[1.0, 3.0], &[2.0; 2]).agreement_probability,
        1.0
    );
    // Fourth powers of the gaps to 0, 1 and 5 are least where x^3 + (x - 1)^3 = (5 - x)^3.
    let line = [0.0, 1.0, 5.0].map(|mean| Law::normal(mean, 1.0).unwrap());
    let x = consensus(&line, &[1.0; 3], &[2.0; 3])
        .models
        .mean()
        .unwrap();
    assert_near(x.powi(3) + (x - 1.0).powi(3), (5.0 - x).powi(3), 1e-8);
}

#[test]
fn a_bond_is_at_par_when_its_spread_just_pays_for_its_losses() {
    let (trigger, rate) = (0.05, 0.03);
    let fair = (1.0 + rate) * trigger / (1.0 - trigger);
    assert_near(
        Bond::new(100.0, 5, rate, fair)
            .unwrap()
            .price(trigger)
            .unwrap(),
        100.0,
        1e-11,
    );
    let partial = Bond::new(100.0, 2, rate, 0.07)
        .unwrap()
        .with_cuts(0.5, 0.2)
        .unwrap();
    let last = partial.cash_flows(trigger).unwrap()[1];
    assert_near(last.expected, 0.9025 * 110.0 + 0.0975 * 85.0, 1e-12);
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn the_consensus_beats_nearby_weights(
        stiffness in prop::array::uniform3(0.1..10.0),
        powers in prop::array::uniform3(1.0..5.0f64),
        nudge in prop::array::uniform3(0.95..1.05),
    ) {
        let laws = vendors();
        let rigidities: [f64; 3] = std::array::from_fn(|k| stiffness[k] * 2000f64.powf(-powers[k]));
        let refusal = |weights: &[f64]| {
            let proposal = blend(&laws, weights);
            let own = |k: usize| rigidities[k] * proposal.squared_distance(&laws[k]).unwrap().powf(powers[k]);
            (0..3).map(own).sum::<f64>()
        };
        let found = consensus(&laws, &rigidities, &powers);
        let weights = found.models.weights();
        assert_near((-refusal(weights)).exp(), found.agreement_probability, 1e-9);
        prop_assert!(refusal(weights) <= refusal(&[0, 1, 2].map(|k| weights[k] * nudge[k])));
    }
}
