use super::*;

fn saved(text: &str, label: &str) -> Vec<u8> {
    let (bytes, _, lossy) = named(label).unwrap().encode(text);
    assert!(!lossy);
    bytes.into_owned()
}

fn guessed(bytes: &[u8]) -> (String, String) {
    let Decoded { text, guess } = decode(bytes, None).unwrap();
    (text, guess.unwrap().encoding)
}

#[test]
fn every_unicode_encoding_gives_the_same_text() {
    let clean = "a = é\nb\n";
    let crlf = clean.replace('\n', "\r\n");
    let little: Vec<u8> = crlf.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let big: Vec<u8> = clean.encode_utf16().flat_map(u16::to_be_bytes).collect();
    let files = [
        [b"\xEF\xBB\xBF", crlf.as_bytes()].concat(),
        [b"\xFF\xFE", &little[..]].concat(),
        [b"\xFE\xFF", &big[..]].concat(),
        little,
        big,
        clean.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect(),
        "a = é\r\r\nb\r\x1A".into(),
    ];
    for bytes in files {
        let decoded = decode(&bytes, named("gbk").ok()).unwrap();
        assert!(decoded.text == clean && decoded.guess.is_none(), "{bytes:?}");
    }
}

#[test]
fn a_legacy_encoding_is_guessed_and_named() {
    for (text, encoding) in [
        ("Мария;Нижний Новгород\nПётр;Екатеринбург\n", "Windows-1251"),
        ("Так;Київ та Львів\nНі\n", "Windows-1251"),
        ("Łukasz,Łódź\nMałgorzata,Gdańsk\n", "Windows-1250"),
        ("Dvořák,České Budějovice\n", "Windows-1250"),
        ("Ayşe,Çalışkan\nOğuz,Eskişehir\n", "Windows-1254"),
        ("Μαρία,Θεσσαλονίκη\nΓιώργος,Αθήνα\n", "Windows-1253"),
        ("山田太郎,東京都\nさくら,大阪府\n", "Shift_JIS"),
        ("王小明,北京市,男\n女\n我们的城市,上海市\n", "GBK"),
        ("김철수,서울특별시\n이영희,부산광역시\n", "EUC-KR"),
        ("a,こんにちは\n", "ISO-2022-JP"),
    ] {
        assert_eq!(guessed(&saved(text, encoding)), (text.into(), encoding.into()));
    }
}

#[test]
fn western_text_needs_only_a_word() {
    let words = "é à Zoë naïve São Søren Ångström Þórður Ærø Müller Núñez Cœur €5 £ 20°C m³ ½ £££ ½cup price£ Jones¹ “a” l’été Tšekki „groß“ «\u{a0}café\u{a0}»";
    for text in words.split(' ').chain([words]) {
        assert_eq!(guessed(&saved(text, "latin1")), (text.into(), "Windows-1252".into()));
    }
}

#[test]
fn utf8_beside_a_legacy_encoding_is_kept() {
    for (unicode, legacy, label) in [
        ("Łódź 😀 ", "café\n", "cp1252"),
        ("Анна,Тверь\n", "Мария,Нижний Новгород\n", "cp1251"),
        ("佐藤,京都\n", "山田太郎,東京都\nさくら,大阪府\n", "cp932"),
    ] {
        let bytes = [unicode.as_bytes(), &saved(legacy, label)].concat();
        let Decoded { text, guess } = decode(&bytes, None).unwrap();
        assert_eq!(text, [unicode, legacy].concat());
        assert!(guess.unwrap().offsets[0] >= unicode.len());
    }
}

#[test]
fn a_given_encoding_is_no_guess() {
    for (text, label) in
        [("Zoë\n", "mac_roman"), ("Я\n", "KOI8-R"), ("ő\n", "latin-2"), (&format!("男\n{}", "女\n".repeat(9)), "gbk")]
    {
        let decoded = decode(&saved(text, label), named(label).ok()).unwrap();
        assert!(decoded.text == text && decoded.guess.is_none(), "{label}");
    }
    let wide: Vec<u8> = "名前\n".encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_eq!(decode(&wide, named("utf-16le").ok()).unwrap().text, "名前\n");
    assert!(named("klingon").is_err());
}

#[test]
fn what_is_not_text_is_refused() {
    let problem = |bytes: &[u8], label| decode(bytes, named(label).ok()).err().unwrap();
    assert!(problem(b"\x7fELF\0\0\x01", "").contains("NUL"));
    assert!(problem(b"\xFF\xFEa", "").contains("cut short"));
    assert!(problem(b"\xFF\xFEa\0\n\0bob\n", "").contains("added to it in another encoding"));
    assert!(problem(b"a\n\xE9\n", "utf-8").contains("line 2 is not UTF-8"));
    assert!(problem(b"a\nb\n\x81\n", "sjis").contains("line 3 is not Shift_JIS"));
}
