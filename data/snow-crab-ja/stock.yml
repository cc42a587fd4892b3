name: ズワイガニ太平洋北部系群
species: Chionoecetes opilio
model: jasam
language: ja
years: [2019, 2020]
fishing_year_starts: 7
data: rebuilt
data_note: 調査の尾数と漁獲量は、水産研究・教育機構の報告書の表による。体サイズ、調査の変動係数、2011年以降の雄の区分別漁獲量は、すべては公表されていないため再構成した。本報告は同機構の資源評価ではない。
assumptions:
  m_process: rw2
  # 機構が2020年に採用した再生産関係。削除すると、本評価で当てはめたもので将来予測を行う。
  adopted_curve: {form: hockey-stick, a: 18.169, b: 259.85, sd: 0.275, rho: 0.861}
  # MSYの計算にはこの期間のFを定数倍して用いる。狙い操業があり、記録もそろう最後の期間である。
  selectivity_years: [2007, 2009]
  # MSYを提案できなかったため、2021年3月に定められた。
  management_target: {quantity: biomass, year: 2019}
scenarios:
  調査の変動係数を拡大: {cv_multiplier: 1.5}
  Mが1階ランダムウォーク: {m_process: rw1}
  1997～1999年のM: {future_m_years: [1997, 1999]}
