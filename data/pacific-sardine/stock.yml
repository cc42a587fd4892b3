# The assumptions are those that `stockbook import` writes for the workbook.
name: マイワシ太平洋系群
species: Sardinops melanostictus
model: age-structured
language: ja
years: [2023]
data: observed
data_note: |-
  データは、水産研究・教育機構が公表した令和6（2024）年度資源評価のデータセットによる。
  指標①と②は北上期調査の0歳魚と1歳魚のCPUE、③は秋季の0歳魚現存量、④は産卵量である。
  過去のMと成熟割合、漁獲方程式、チューニングの設定、将来の加入量の発生方法は、公表された結果から推測したものである。
  本報告は丸められた公表値からの再計算であり、同機構の資源評価ではない。
fetch: sources.yml
assumptions:
  method: vpa  # vpa or sam
  number_unit: 1000000  # how many fish a number of 1 stands for
  weight_unit: g  # kg or g
  # fbar_ages: [0, 5]  # the ages of the mean F
  indices:
    ①: {tracks: number, ages: [0, 0], power: true}  # INFERRED: gives the published fit
    ②: {tracks: number, ages: [1, 1], power: true}  # INFERRED: gives the published fit
    ③: {tracks: number, ages: [0, 0], power: true, years_left_out: [2007]}  # INFERRED: gives the published fit
    ④: {tracks: ssb, ahead: true}  # INFERRED: gives the published fit
  current_f_years: 3  # the years of current F
  future_biology: {2026: {weight: [17.0, 45.0, 81.0, 105.0, 121.0, 138.0]}}  # as the forecast had it
  catch_equation: pope  # INFERRED: from the numbers and the catch at age
  adopted_curve: {form: hockey-stick, a: 0.026, b: 764050.0, marginal_sd: 0.705}  # a is per tonne, and b is tonnes
  adopted_points: {target: 1187000.0, limit: 487000.0, ban: 69000.0, msy: 389000.0, f: [0.18, 0.18, 0.24, 0.5, 0.5, 0.5]}  # in tonnes
  beta: {2025: 1.3, 2026: 0.85}  # as published
  judged_year: 2031  # as published
  terminal_f: free  # INFERRED: gives the published numbers at age
  ridge_penalty: f-change  # INFERRED: gives the published numbers at age
  ridge: 0.45  # INFERRED: gives the published numbers at age
  recruitment_errors: backward  # INFERRED: gives the published forecast
  resample_years: [1988, 2023]  # INFERRED: gives the published forecast; move its last year on with the data
assumptions_note: >-
  The workbook's current F at age 1 is not the mean of its F in the last 3 years. That mean is used.
scenarios:
  対数正規分布の加入: {recruitment_errors: lognormal}
