/// A short stand-in for a long text. It is FNV-1a, since the standard library's hash may change between versions.
pub fn digest(text: &str) -> String {
    let mix = |hash: u64, byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
    format!("{:08x}", text.bytes().fold(0xcbf2_9ce4_8422_2325, mix) >> 32)
}
