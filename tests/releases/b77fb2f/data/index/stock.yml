name: 指標だけの資源（模擬データ）
model: index-rule
years: [2024]
language: ja
data: simulated
wording:
  "漁獲量": "水揚量"
scenarios:
  慎重な規則: {beta: 0.8}
