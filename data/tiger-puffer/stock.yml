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
  Hatchery fish are 56% of the recruits of 2020. The curve and the reference points leave them out if
  section 1 lists their table. Without that table they count as wild, and the advice overstates what
  the spawners produce.
scenarios:
  Untuned VPA: {terminal_f: mean}
