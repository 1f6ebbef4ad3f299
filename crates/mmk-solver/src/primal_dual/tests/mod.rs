mod agreement;
mod projection;
