# The assumptions are those that `stockbook import` writes for the workbook.
name: マサバ太平洋系群
fishing_year_starts: 7
species: Scomber japonicus
model: age-structured
language: ja
years: [2018]
data: observed
data_note: |-
  データは、水産研究・教育機構が公表した令和元（2019）年度資源評価のデータセットによる。
  指標①'と②'は北上期と秋季の調査の0歳魚CPUE、③'はたもすくい漁業のCPUE、④は産卵量である。
  0と記載された高齢魚の漁獲尾数8件は、公表された資源尾数とFから復元した値である。
  M、成熟割合、漁獲方程式、チューニングの設定は、公表された結果から推測したものである。
  本報告は丸められた公表値からの再計算であり、同機構の資源評価ではない。
fetch: sources.yml
assumptions:
  method: vpa  # vpa or sam
  number_unit: 1000000  # how many fish a number of 1 stands for
  weight_unit: g  # kg or g
  # fbar_ages: [0, 6]  # the ages of the mean F
  indices:
    ①': {tracks: number, ages: [0, 0], power: 1.8, ahead: true, sd_group: 1}  # INFERRED: gives the published fit
    ②': {tracks: number, ages: [0, 0], power: 1.8, ahead: true, sd_group: 1}  # INFERRED: gives the published fit
    ③': {tracks: ssb, ahead: true}  # INFERRED: gives the published fit
    ④: {tracks: ssb, ahead: true}  # INFERRED: gives the published fit
  catch_equation: pope  # INFERRED: from the numbers and the catch at age
  beta: 0.8  # CONFIRM: the workbook does not say
  terminal_f: free  # INFERRED: gives the published numbers at age
  tuning_loss: likelihood  # INFERRED: gives the published numbers at age
  ridge: 0.43  # INFERRED: gives the published numbers at age
assumptions_note: >-
  The workbook has no stock-recruit curve, reference points or ABC, so those here are ours alone,
  and are not official. The imported files do not settle these keys, which are guesses: beta.
  Confirm them in stock.yml, and then delete its assumptions_note.
scenarios:
  産卵量を除く: {without_indices: [④]}
  若齢魚のMが高い: {m: [0.6, 0.5, 0.4, 0.4, 0.4, 0.4, 0.4]}
