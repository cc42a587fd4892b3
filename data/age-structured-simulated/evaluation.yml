# What `stockbook evaluate age-structured-simulated` tries, beyond the standard procedures and the
# base world. The report shows the result, which is saved in evaluation/2024.
procedures:
  Beta 0.7: {beta: 0.7}
  Change limited to 10%: {catch_change_limit: 0.1}
  Up 20%, down 10% until 2030: {catch_change_limit: {up: 0.2, down: 0.1, until: 2030}}
  90% used, 10% carried over: {quota_used: 0.9, carry_over: 0.1}
worlds:
  Higher M: {scenario: Higher M}
  Unreported catch: {unreported: 0.1}
  CPUE creeps up: {q_rise: {cpue: 0.02}}
  Quota missed at random: {quota_sd: 0.2}
