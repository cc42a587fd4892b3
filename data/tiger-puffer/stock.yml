name: Tiger puffer, Ise-Mikawa Bay stock
species: Takifugu rubripes
model: age-structured
years: [2020]
data: observed
data_note: >-
  The data are those that Nishijima and colleagues published with their PufferPulse code. This is the
  simplest model of their paper, and is not known to be the agency's assessment.
fetch: sources.yml
assumptions:
  method: vpa
  untuned_ages: {0: 2}
  indices:
    age1: {tracks: number, ages: [1, 1]}
assumptions_note: >-
  The model takes no account of hatchery releases, which are 56% of the recruits of 2020. It counts
  them as wild offspring, so the stock-recruit curve, the reference points and the forecast all
  overstate what the spawners produce.
scenarios:
  Untuned VPA: {terminal_f: mean}
