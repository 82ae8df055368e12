//! The outside of a block: `pub mod name { … }` or `pub mod name = "file";`.

use proc_macro2::TokenStream;
use syn::parse::ParseStream;
use syn::{Attribute, Ident, LitStr, Token, Visibility};

pub struct Block {
    pub attributes: Vec<Attribute>,
    pub visibility: Visibility,
    pub name: Ident,
    pub body: Body,
}

pub enum Body {
    Inline(TokenStream),
    File(LitStr),
}

const FORMS: &str = "expected `mod name { … }` with the items inside, or `mod name = \"file.abc\";`";

impl Block {
    pub fn parse_all(input: ParseStream<'_>) -> syn::Result<Vec<Self>> {
        let mut blocks = vec![Self::parse(input)?];
        while !input.is_empty() {
            blocks.push(Self::parse(input)?);
        }
        Ok(blocks)
    }

    fn parse(input: ParseStream<'_>) -> syn::Result<Self> {
        let (attributes, visibility) = (input.call(Attribute::parse_outer)?, input.parse()?);
        input.parse::<Token![mod]>().map_err(|_| input.error(FORMS))?;
        let name = input.parse()?;
        let body = if input.peek(syn::token::Brace) {
            let items;
            syn::braced!(items in input);
            Body::Inline(items.parse()?)
        } else {
            input.parse::<Token![=]>().map_err(|_| input.error(FORMS))?;
            Body::File(input.parse()?)
        };
        input.parse::<Option<Token![;]>>()?;
        Ok(Self { attributes, visibility, name, body })
    }
}
