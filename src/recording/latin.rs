//! Japanese and Chinese channel labels in Latin letters.

use super::montage::electrode_position;

/// Each label with its names in Japanese, and in simplified and traditional Chinese.
const TERMS: [(&str, &str); 41] = [
    ("EEG", "脳波 脑电 脑电图 脑波 腦電 腦電圖 腦波"),
    ("EOG", "眼電 眼電位 眼電図 眼球運動 眼电 眼电图 眼动 眼電圖"),
    ("ECG", "心電 心電図 心电 心电图 心電圖"),
    ("EMG", "筋電 筋電位 筋電図 肌电 肌电图 肌電 肌電圖"),
    ("MEG", "脳磁 脳磁図 脑磁 脑磁图 腦磁圖"),
    ("MCG", "心磁 心磁図 心磁图 心磁圖"),
    ("Resp", "呼吸"),
    ("Airflow", "気流 气流 氣流"),
    ("Snore", "いびき 鼾声"),
    ("Pulse", "脈波 脈拍 心拍数 脉搏 心率"),
    ("SpO2", "酸素飽和度 血氧"),
    ("Temp", "体温 體溫"),
    ("Accel", "加速度"),
    ("Trigger", "トリガ トリガー 触发 觸發"),
    ("Marker", "マーカ マーカー イベント 标记 標記"),
    ("Photic", "光刺激 闪光刺激"),
    ("Chin", "オトガイ おとがい 頤 下顎 下颌"),
    ("Leg", "下肢"),
    ("Chest", "胸部"),
    ("Abdomen", "腹部"),
    ("Fp1", "左前頭極 左前頭極部 左额极"),
    ("Fp2", "右前頭極 右前頭極部 右额极"),
    ("F3", "左前頭 左前頭部 左额"),
    ("F4", "右前頭 右前頭部 右额"),
    ("C3", "左中心 左中心部 左中央"),
    ("C4", "右中心 右中心部 右中央"),
    ("P3", "左頭頂 左頭頂部 左顶"),
    ("P4", "右頭頂 右頭頂部 右顶"),
    ("O1", "左後頭 左後頭部 左枕"),
    ("O2", "右後頭 右後頭部 右枕"),
    ("F7", "左前側頭 左前側頭部 左前颞"),
    ("F8", "右前側頭 右前側頭部 右前颞"),
    ("T3", "左中側頭 左中側頭部 左中颞"),
    ("T4", "右中側頭 右中側頭部 右中颞"),
    ("T5", "左後側頭 左後側頭部 左后颞"),
    ("T6", "右後側頭 右後側頭部 右后颞"),
    ("Fz", "正中前頭 正中前頭部 额中线"),
    ("Cz", "正中中心 正中中心部 中央中线"),
    ("Pz", "正中頭頂 正中頭頂部 顶中线"),
    ("A1", "左耳朶 左耳垂"),
    ("A2", "右耳朶 右耳垂"),
];
const QUALIFIERS: [(&str, &str); 4] = [("L", "左"), ("R", "右"), ("V", "垂直"), ("H", "水平")];
const BRACKETS: [char; 6] = ['(', ')', '[', ']', '【', '】'];

/// Full-width letters, digits and signs as their ASCII twins.
fn narrowed(label: &str) -> String {
    let narrow = |letter: char| match letter {
        '！'..='～' => char::from((u32::from(letter) - 0xfee0) as u8),
        '\u{3000}' => ' ',
        _ => letter,
    };
    label.chars().map(narrow).collect()
}

/// Kana, Han characters and all beyond them.
pub fn is_east_asian(letter: char) -> bool {
    letter >= '\u{3000}'
}

/// Every known term is replaced. All else stays.
pub fn translated(label: &str) -> String {
    let label = narrowed(label);
    if !label.contains(is_east_asian) {
        return label;
    }
    let (mut text, mut rest) = (String::new(), label.as_str());
    while let Some(letter) = rest.chars().next() {
        let terms = TERMS.iter().chain(&QUALIFIERS);
        let names = terms.flat_map(|(latin, names)| names.split(' ').map(move |name| (latin, name)));
        let (piece, len) = match names.filter(|(_, name)| rest.starts_with(name)).max_by_key(|(_, name)| name.len()) {
            Some((latin, name)) => (format!(" {latin} "), name.len()),
            None => (letter.into(), letter.len_utf8()),
        };
        text += &piece;
        rest = &rest[len..];
    }
    let text = text.replace(BRACKETS, " ");
    let mut words: Vec<&str> = text.split_whitespace().collect();
    words.dedup();
    words.join(" ").replace(" - ", "-")
}

/// As [`translated`], but an electrode's name stands for itself and its gloss, as in `Fp1（左前頭極）`.
pub fn in_latin(label: &str) -> String {
    let label = narrowed(label);
    if !label.contains(is_east_asian) {
        return label;
    }
    let electrode = label.split(BRACKETS).find(|part| part.is_ascii() && electrode_position(part).is_some());
    electrode.map_or_else(|| translated(&label), |part| part.trim().into())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Channel, ChannelKind};

    #[test]
    fn labels_give_kinds_and_positions() {
        for (label, kind, electrode) in [
            ("Fp1（左前頭極）", ChannelKind::Eeg, "Fp1"),
            ("Ｆｐ２", ChannelKind::Eeg, "Fp2"),
            ("左中側頭(T7)", ChannelKind::Eeg, "T7"),
            ("脳波Ｃ３－Ａ２", ChannelKind::Eeg, "C3"),
            ("右枕", ChannelKind::Eeg, "O2"),
            ("左前側頭部", ChannelKind::Eeg, "F7"),
            ("眼電位（左）", ChannelKind::Eog, ""),
            ("Fp1（眼電）", ChannelKind::Eog, ""),
            ("心电图", ChannelKind::Ecg, ""),
            ("オトガイ筋電図", ChannelKind::Emg, ""),
            ("呼吸", ChannelKind::Auxiliary, ""),
            ("トリガー", ChannelKind::Trigger, ""),
            ("予備", ChannelKind::Unknown, ""),
        ] {
            let channel = Channel::new(label, "uV", 100.0, vec![0.0]);
            assert_eq!((channel.kind, channel.position_m), (kind, electrode_position(electrode)), "{label}");
        }
    }
}
