name: マイワシ太平洋系群
species: Sardinops melanostictus
model: age-structured
language: ja
years: [2023]
data: observed
data_note: |-
  データは、水産研究・教育機構が公表した令和6（2024）年度資源評価のデータセットによる。
  指標①と②は北上期調査の0歳魚と1歳魚のCPUE、③は秋季の0歳魚現存量、④は産卵量である。
  本報告は丸められた公表値からの再計算であり、同機構の資源評価ではない。
fetch: sources.yml
assumptions:
  number_unit: 1000000
  weight_unit: g
  terminal_f: free
  ridge: 0.45  # データセットに記載がない
  ridge_penalty: f-change  # 同上
  indices:
    ①: {tracks: number, ages: [0, 0], power: true}
    ②: {tracks: number, ages: [1, 1], power: true}
    ③: {tracks: number, ages: [0, 0], power: true, years_left_out: [2007]}
    ④: {tracks: ssb, ahead: true}
  adopted_curve: {form: hockey-stick, a: 0.026, b: 764050, sd: 0.705}
  stock_recruit_years: [1988, 2023]  # 推測。比較のための再推定にだけ用いる
  recruitment_errors: backward  # 推測
  resample_years: [1988, 2023]  # 推測
  future_biology:
    2026: {weight: [17, 45, 81, 105, 121, 138]}
  adopted_points:
    {target: 1187000, limit: 487000, ban: 69000, msy: 389000, f: [0.18, 0.18, 0.24, 0.5, 0.5, 0.5]}
  beta: {2025: 1.3, 2026: 0.85}
  judged_year: 2031
assumptions_note: |-
  次の設定はデータセットに記載がなく、推測したものである。リッジのλ（0.45）とペナルティの形は、
  データセットを収録したリポジトリの記述による。1歳魚の年別の成熟割合は、公表された親魚量から逆算した。
  加入量のバックワード・リサンプリングとその開始年（1988年）は、公表された将来の加入量から推測した。
scenarios:
  対数正規分布の加入: {recruitment_errors: lognormal}
